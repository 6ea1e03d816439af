// The English for a subject. It is written here, and no code reads it.
#include "judge/field_id.hpp"
#include "wire/ospf/grace.hpp"

#include <fmt/format.h>

namespace gracecheck::judge {
namespace {

using Fact = Subject::Fact;

struct PacketName {
    const char* article;
    const char* noun;
};

PacketName name_of(PacketType type)
{
    constexpr auto names = std::to_array<PacketName>({{"a", "packet"},
                                                      {"a", "hello"},
                                                      {"a", "Database Description"},
                                                      {"an", "LS Request"},
                                                      {"an", "LS Update"},
                                                      {"an", "LS Acknowledgment"},
                                                      {"an", "LSP"},
                                                      {"a", "CSNP"},
                                                      {"a", "PSNP"},
                                                      {"a", "BFD packet"}});
    return names.at(static_cast<std::size_t>(type));
}

/// The packet carries the LSA or LSP itself, and not only its header or its name.
bool is_carried(const Subject& subject)
{
    return subject.packet == PacketType::update || subject.packet == PacketType::lsp;
}

/// What has the field.
std::string owner_of(const Subject& subject)
{
    const char* packet = name_of(subject.packet).noun;
    if (!subject.advertisement) {
        return fmt::format("the {}", packet);
    }
    return is_carried(subject) ? subject.advertisement.str()
                               : fmt::format("{} in the {}", subject.advertisement.str(), packet);
}

/// What was sent.
std::string delivery_of(const Subject& subject)
{
    const auto [article, noun] = name_of(subject.packet);
    if (!subject.advertisement) {
        return fmt::format("{} {}", article, noun);
    }
    return is_carried(subject) ? subject.advertisement.str()
                               : fmt::format("{} {} that lists {}", article, noun, subject.advertisement.str());
}

std::string statement_of(const Subject& subject)
{
    const std::string_view router = subject.router.empty() ? std::string_view("the DUT") : subject.router;
    const std::string_view label = info_of(subject.field).label;
    const char* still = subject.is_unchanged ? "still " : "";
    switch (subject.fact) {
    case Fact::none:
        return "";
    case Fact::sent:
        return fmt::format("{} sent {}", router, delivery_of(subject));
    case Fact::not_sent:
        return fmt::format("{} did not send {}", router, subject.entry);
    case Fact::value:
        return fmt::format("{} {}has {} {}", owner_of(subject), still, label, subject.observed);
    case Fact::present:
        return fmt::format("{} {}has the {}", owner_of(subject), still, label);
    case Fact::absent:
        return fmt::format("{} {}has no {}", owner_of(subject), still, label);
    case Fact::listed:
        return fmt::format("{} {}lists {}", owner_of(subject), still, subject.entry);
    case Fact::not_listed:
        return fmt::format("{} {}does not list {}", owner_of(subject), still, subject.entry);
    case Fact::withdrawn:
        return fmt::format("{} is {}{}", owner_of(subject), still, subject.observed);
    case Fact::malformed:
        return fmt::format("{}{} is malformed{}{}", label.empty() ? "" : fmt::format("the {} field of ", label),
                           owner_of(subject), subject.observed.empty() ? "" : ": ", subject.observed);
    case Fact::traffic:
        return fmt::format("probes to {}: {}", subject.entry, subject.observed);
    case Fact::stopped:
        return subject.observed;
    }
    return "";
}

} // namespace

std::string Advertisement::str() const
{
    if (const auto* lsp = std::get_if<LspKey>(&key)) {
        return fmt::format("level {} LSP {}{}", number_of(lsp->level), lsp->id.str(),
                           sequence ? fmt::format(" (sequence number {:#010x})", *sequence) : "");
    }
    const auto* lsa = std::get_if<wire::ospf::LsaKey>(&key);
    if (lsa == nullptr) {
        return "";
    }
    // The Link State ID of these says nothing that the router's ID does not.
    const bool is_grace = is_grace_lsa(*lsa);
    const bool is_the_only_one = (is_grace && version_of(lsa->type) == wire::ospf::Version::v2) ||
                                 *lsa == router_lsa_key(lsa->advertising_router, version_of(lsa->type));
    return fmt::format("{}{} of {}{}", is_grace ? "grace-LSA" : name_of(lsa->type),
                       is_the_only_one ? "" : " " + lsa->id.str(), lsa->advertising_router.str(),
                       sequence ? fmt::format(" (sequence number {:#010x})", *sequence) : "");
}

std::string Subject::sentence() const
{
    std::string text = statement_of(*this);
    if (fact == Fact::value && !previous.empty()) {
        text += fmt::format(", previously {}", previous);
    }
    return context.empty() ? text : fmt::format("{}, {}", text, context);
}

} // namespace gracecheck::judge
