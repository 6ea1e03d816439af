#include "dissect/evidence.hpp"
#include "dissect/rules.hpp"
#include "dissect/selector.hpp"
#include "judge/monitors/isis/form.hpp"

#include <fmt/core.h>

#include <charconv>

namespace gracecheck::dissect {
namespace {

namespace isis = wire::isis;

constexpr std::size_t npos = std::string_view::npos;

/// A check's words, less what only says when.
struct Claim {
    std::string subject; ///< The router that a monitor's check begins with.
    std::string expected;
    std::string observed;
};

std::string without_window(const std::string& expected)
{
    std::size_t end = 0;
    if (match("* s after frame *", expected)) {
        for (const char* preposition : {" within ", " for ", " between "}) {
            const std::size_t at = expected.rfind(preposition);
            end = at == npos ? end : std::max(end, at);
        }
    }
    return expected.substr(0, end == 0 ? npos : end);
}

std::string without_asides(std::string observed)
{
    for (const char* pattern : {"% (frame *", "%; the DUT was still talking *", "it never came to that; last seen, %",
                                "cannot tell, since *: %"}) {
        if (const auto rest = match(pattern, observed)) {
            observed = rest->front();
        }
    }
    return observed;
}

/// The judge calls the grace-LSA of OSPFv2 by its LS type.
std::string as_fields_have_it(std::string text)
{
    constexpr std::string_view by_type = "link-local opaque LSA 3.0.0.0";
    const std::size_t at = text.find(by_type);
    return at == npos ? text : text.replace(at, by_type.size(), "grace-LSA 3.0.0.0");
}

Claim claim_of(const judge::Check& check)
{
    Claim claim{"", as_fields_have_it(without_window(check.expected)),
                as_fields_have_it(without_asides(check.observed))};
    if (const std::string first = claim.expected.substr(0, claim.expected.find(' ')); match("*.*.*", first)) {
        claim.subject = first;
        claim.expected.replace(0, first.size(), "it");
    }
    return claim;
}

/// Empty for an LSP, which does not say who passed it on.
std::string sender_of(const wire::Frame& frame)
{
    if (const auto* datagram = frame.as<wire::OspfDatagram>()) {
        return datagram->packet.router_id.str();
    }
    const auto* hello = frame.isis<isis::Hello>();
    return hello != nullptr ? hello->source.str() : "";
}

bool is_of_another_router(const Claim& claim, const wire::Frame& frame, const std::string& sender)
{
    const auto names_as_neighbor = [&](const char* words) {
        return (claim.expected + " ").find(words + sender + " ") != npos;
    };
    return (!claim.subject.empty() && !sender.empty() && claim.subject != sender) ||
           names_as_neighbor("adjacency to ") || names_as_neighbor("adjacency with ") ||
           claim.observed.ends_with(" list " + frame.source.str());
}

/// Whether the check spells out a Restart TLV that this frame does not have.
bool is_another_hello(const Claim& claim, const wire::Frame& frame)
{
    const auto said = match("its *hello* has %", claim.observed)
                          .value_or(match("it answers with %", claim.observed).value_or(Words{""}));
    if (!match("* set*", said[0]) && said[0] != "no Restart TLV") {
        return false;
    }
    if (frame.isis<isis::Hello>() == nullptr) {
        return true;
    }
    const auto restart = isis::first<isis::Restart>(frame.as<isis::Pdu>()->tlvs);
    return said[0] != (restart ? judge::monitors::isis::describe(*restart) : "no Restart TLV");
}

struct Wishes {
    std::string conditions;
    std::string names;
};

Wishes wishes_of(const Claim& claim, const wire::Frame& frame)
{
    const auto* pdu = frame.as<isis::Pdu>();
    const auto restart = pdu != nullptr ? isis::first<isis::Restart>(pdu->tlvs) : std::nullopt;
    Wishes wishes;
    std::string wrong;
    for (const Bit& bit : restart_bits) {
        for (const bool is_set : {true, false}) {
            const char* state = is_set ? "set" : "clear";
            if (restart && claim.expected.find(fmt::format("{} {}", bit.name, state)) != npos) {
                wishes.conditions += fmt::format("[{}={}]", bit.name, state);
                wishes.names += fmt::format("{},", bit.name);
                wrong += ((restart->flags() & bit.mask) != 0) == is_set ? "" : fmt::format("{},", bit.name);
            }
        }
    }
    wishes.names = wrong.empty() ? wishes.names : wrong;
    wishes.names += "none of the flags";
    return wishes;
}

std::string version_in(const std::string& observed)
{
    const std::string digits = match("*sequence number %,*", observed).value_or(Words{""}).front();
    std::uint32_t sequence = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), sequence);
    return fmt::format("[Sequence Number={}]", sequence_text(sequence));
}

std::string selector_of(const Rule& rule, Words captures, const Claim& claim, const wire::Frame& frame)
{
    captures.resize(4);
    const std::string sender = sender_of(frame);
    const std::string own = fmt::format("[Advertising Router={}]", sender);
    const std::string grace = fmt::format("LSA{}[TLVs][!LS age=*MaxAge*]", own);
    const std::string lsp = fmt::format("IS-IS=* LSP[LSP ID={}*]", claim.subject);
    const std::string version = version_in(claim.observed);
    const Wishes wishes = wishes_of(claim, frame);
    return fmt::format(fmt::runtime(rule.fields), captures[0], captures[1], captures[2], captures[3],
                       fmt::arg("sender", sender), fmt::arg("own", own), fmt::arg("grace", grace), fmt::arg("lsp", lsp),
                       fmt::arg("version", version), fmt::arg("wished", wishes.conditions),
                       fmt::arg("flags", wishes.names));
}

} // namespace

std::vector<Path> fields_at_issue(const judge::Check& check, const wire::Frame& frame)
{
    const std::optional<wire::Protocol> protocol = frame.protocol();
    const Claim claim = claim_of(check);
    if (!protocol || is_of_another_router(claim, frame, sender_of(frame)) || is_another_hello(claim, frame)) {
        return {};
    }
    const std::string wording = claim.expected + " => " + claim.observed;
    for (const Rule& rule : rules_for(*protocol)) {
        if (std::optional<Words> captures = match(rule.wording, wording)) {
            return rule.fields.empty()
                       ? std::vector<Path>()
                       : select(fields_of(frame), selector_of(rule, *std::move(captures), claim, frame));
        }
    }
    return {};
}

bool only_marks_a_time(const judge::Check& check, std::size_t frame_number)
{
    const auto judged = match("* (frame %, * frame *)*", check.observed);
    return judged && judged->front() != std::to_string(frame_number);
}

} // namespace gracecheck::dissect
