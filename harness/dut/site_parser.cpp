#include "dut/site_parser.hpp"

#include "input/text.hpp"

#include <fmt/core.h>

namespace gracecheck::dut {
namespace {

using input::Field;

constexpr int max_vlan = 4094;
constexpr std::size_t max_interface_name = 15;

/// "interface" or "node:interface". The name of a Linux interface has no colon.
Link parse_endpoint(const Field& field)
{
    const std::string text = field.text();
    const std::size_t colon = text.rfind(':');
    Link link{.node = colon == std::string::npos ? "" : text.substr(0, colon), .interface = text.substr(colon + 1)};
    field.require(!link.interface.empty() && link.interface.size() <= max_interface_name &&
                      link.interface.find_first_of("/ \t") == std::string::npos,
                  fmt::format("'{}' is not a valid interface name", link.interface));
    field.require(colon != 0 && !text.starts_with('-'), "must begin with the name of a node or an interface");
    return link;
}

Link parse_link(const Field& field)
{
    if (field.is_text()) {
        Link link = parse_endpoint(field);
        field.require(
            !link.node.empty(),
            R"(must be "node:interface", or {"interface": ..., "dut_name": ...} for an interface of this host)");
        link.is_dut_end = true;
        link.dut_name = link.interface;
        return link;
    }
    field.allow_only({"interface", "vlan", "dut_name", "shared_with_host"});
    Link link = parse_endpoint(field["interface"]);
    link.vlan = static_cast<std::uint16_t>(field.has("vlan") ? field["vlan"].count(max_vlan) : 0);
    link.dut_name = field["dut_name"].text();
    link.shared_with_host = field.flag_of("shared_with_host");
    return link;
}

std::vector<Link> parse_links(const Field& list)
{
    std::vector<Link> links;
    for (const Field& field : list.items()) {
        const Link link = parse_link(field);
        for (const Link& other : links) {
            field.require(std::tie(link.node, link.interface, link.vlan) !=
                                  std::tie(other.node, other.interface, other.vlan) &&
                              link.dut_name != other.dut_name,
                          "uses the same interface or 'dut_name' as an earlier link");
            field.require(!link.is_dut_end || !other.is_dut_end || link.node == other.node,
                          "all of the DUT's interfaces must be on the same node");
        }
        links.push_back(link);
    }
    list.require(links.size() >= 2 && links.size() <= max_links,
                 "must have two or three links; to use a single port, give each link a 'vlan'");
    return links;
}

std::string parse_secret(const Field& field, const std::filesystem::path& folder)
{
    if (field.is_text()) {
        return field.text();
    }
    field.allow_only({"env", "file"});
    field.require(field.members().size() == 1, "must have either 'env' or 'file'");
    if (field.has("env")) {
        const char* value =
            std::getenv(field["env"].text().c_str()); // NOLINT(concurrency-mt-unsafe): nothing sets one.
        field.require(value != nullptr, fmt::format("the environment variable {} is not set", field["env"].text()));
        return value != nullptr ? value : "";
    }
    const std::filesystem::path path = folder / field["file"].text();
    std::string text;
    try {
        text = input::to_utf8(input::read_file(path));
    } catch (const std::runtime_error& error) {
        field.require(false, fmt::format("{}: {}", path.string(), error.what()));
    }
    return text.erase(text.find_last_not_of("\r\n") + 1);
}

} // namespace

void parse_site(const Field& root, Profile& profile)
{
    if (root.has("links")) {
        profile.links = parse_links(root["links"]);
    }
    if (root.has("root")) {
        root.require(!root.has("links") && !root.has("container"),
                     "'root' cannot be combined with 'container' or 'links'");
        profile.root = profile.folder / root["root"].text();
    }
    if (root.has("container")) {
        const Field field = root["container"];
        field.allow_only({"engine", "image", "options"});
        profile.container = {field.text_of("engine"), profile.is_attached() ? "" : field["image"].text(),
                             field.texts_of("options")};
        field.require(!profile.is_attached() || (!field.has("image") && !field.has("options")),
                      "with 'links' the container is already running, so only 'engine' is allowed here");
        field.require(!profile.container->image.starts_with('-'), "the image's name must not begin with '-'");
    }
    for (const auto& [name, field] : root.members_of("secrets")) {
        field.require(name.find_first_of(". {}") == std::string::npos, "the name must be one word");
        profile.secrets[name] = parse_secret(field, profile.folder);
    }
}

} // namespace gracecheck::dut
