#include "wire/isis/id.hpp"

#include <fmt/core.h>

namespace gracecheck::wire::isis {
namespace {

/// Hexadecimal, with a dot before the octet at `first_dot` and before every second one after it.
std::string dotted(ByteView octets, std::size_t first_dot)
{
    std::string text;
    for (std::size_t i = 0; i < octets.size(); ++i) {
        text += fmt::format("{}{:02x}", i >= first_dot && (i - first_dot) % 2 == 0 ? "." : "", octets[i]);
    }
    return text;
}

} // namespace

std::vector<Level> each_of(Levels levels)
{
    std::vector<Level> result;
    for (const Level level : {Level::one, Level::two}) {
        if (includes(levels, level)) {
            result.push_back(level);
        }
    }
    return result;
}

std::string SystemId::str() const
{
    return dotted(octets, 2);
}

std::string NodeId::str() const
{
    return fmt::format("{}.{:02x}", system.str(), pseudonode);
}

std::string LspId::str() const
{
    return fmt::format("{}-{:02x}", node.str(), number);
}

std::string AreaAddress::str() const
{
    return dotted(octets, 1);
}

LspId LspId::successor() const
{
    LspId next = *this;
    if (++next.number == 0 && ++next.node.pseudonode == 0) {
        auto& octets = next.node.system.octets;
        std::size_t position = octets.size();
        while (position > 0 && ++octets.at(position - 1) == 0) {
            --position;
        }
    }
    return next;
}

SystemId read_system_id(Reader& in)
{
    return {in.octets<6>("system ID")};
}

NodeId read_node_id(Reader& in)
{
    return {read_system_id(in), in.u8("pseudonode ID")};
}

LspId read_lsp_id(Reader& in)
{
    return {read_node_id(in), in.u8("LSP number")};
}

void write(Writer& out, const NodeId& id)
{
    out.bytes(id.system.octets).u8(id.pseudonode);
}

void write(Writer& out, const LspId& id)
{
    write(out, id.node);
    out.u8(id.number);
}

} // namespace gracecheck::wire::isis
