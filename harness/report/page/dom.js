// Making elements. Text only ever becomes a text node, so nothing from a DUT or a capture can be markup.

/**
 * @template {Element} E
 * @param {E} node
 * @param {Record<string, unknown>} attributes A function is a listener, and `false` is left out.
 * @param {Child[]} children
 * @returns {E}
 */
function furnish(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      node.addEventListener(name.slice("on".length), /** @type {EventListener} */ (value));
    } else if (value !== false && value !== undefined) {
      node.setAttribute(name, String(value));
    }
  }
  for (const child of children) {
    if (Array.isArray(child)) {
      furnish(node, {}, child);
    } else if (child !== false && child !== null && child !== undefined) {
      node.append(typeof child === "number" ? String(child) : child);
    }
  }
  return node;
}

/** @type {<K extends keyof HTMLElementTagNameMap>(tag: K, attributes?: Record<string, unknown>, ...children: Child[]) => HTMLElementTagNameMap[K]} */
const html = (tag, attributes = {}, ...children) => furnish(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Record<string, unknown>, ...children: Child[]) => SVGElement} */
const svg = (tag, attributes = {}, ...children) =>
  furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(node: Element, ...children: Child[]) => void} */
function fill(node, ...children) {
  node.replaceChildren();
  furnish(node, {}, children);
}

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(className: string, headings: Child[], rows: Child) => HTMLElement} */
const table = (className, headings, rows) =>
  html(
    "div",
    { class: "scroll" },
    html(
      "table",
      { class: className },
      html(
        "thead",
        {},
        html(
          "tr",
          {},
          headings.map((each) => html("th", { scope: "col" }, each)),
        ),
      ),
      html("tbody", {}, rows),
    ),
  );

/** @type {(pairs: [string, Child][]) => HTMLElement} Terms with no description are left out. */
const facts = (pairs) =>
  html(
    "dl",
    { class: "facts" },
    pairs.map(([term, what]) => Boolean(what) && [html("dt", {}, term), html("dd", {}, what)]),
  );

/** @type {(text: string) => HTMLElement} */
function copyable(text) {
  const code = html("code", {}, text);
  const button = html("button", { type: "button", class: "plain" }, "Copy");
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(text);
      button.textContent = "Copied";
    } catch {
      getSelection()?.selectAllChildren(code);
      button.textContent = "Press Ctrl-C";
    }
  });
  return html("span", { class: "copyable" }, code, button);
}

/** @type {<T>(items: T[], keyOf: (item: T) => string) => Map<string, T[]>} */
function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    (groups.get(key) ?? groups.set(key, []).get(key)).push(item);
  }
  return groups;
}
