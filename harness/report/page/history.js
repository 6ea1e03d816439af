// What the browser's history remembers of a view, so that Back returns to the same place.

/** @typedef {{ scroll: number, open: boolean[] }} Spot */

const allDetails = () => [...document.querySelectorAll("details")].filter((each) => !each.closest(".packet"));

/** The address of the view that is on the screen. While the next view loads, that is not the browser's address. */
let drawnHash = "";

function rememberSpot() {
  if (drawnHash === location.hash) {
    history.replaceState({ scroll: scrollY, open: allDetails().map((each) => each.open) }, "");
  }
}

/** @type {(hash: string) => void} Changes the address, and stays in the view. */
function replaceHash(hash) {
  history.replaceState(history.state, "", hash);
  drawnHash = location.hash;
}

/** @type {(spot: Spot | null) => void} Call this when a view has been drawn. */
function returnTo(spot) {
  drawnHash = location.hash;
  allDetails().forEach((each, i) => {
    each.open = spot?.open[i] ?? each.open;
  });
  scrollTo(0, spot?.scroll ?? 0);
}

function keepSpots() {
  // The browser would scroll before the view is drawn.
  history.scrollRestoration = "manual";
  let timer = 0;
  addEventListener("scroll", () => {
    clearTimeout(timer);
    timer = setTimeout(rememberSpot, 150);
  });
  for (const type of ["click", "toggle"]) {
    addEventListener(type, rememberSpot, { capture: true });
  }
}
