#include "reference/settings.hpp"

#include <arpa/inet.h>

#include <iterator>
#include <sstream>

namespace gracecheck::reference {
namespace {

using namespace speaker::isis;

template <class Value>
Value next(std::istream& words)
{
    Value value{};
    if (!(words >> value)) {
        throw std::invalid_argument("a value is missing");
    }
    return value;
}

/// Pairs of hexadecimal digits, with any dots or colons between them.
wire::Bytes next_octets(std::istream& words)
{
    auto digits = next<std::string>(words);
    std::erase_if(digits, [](char c) { return c == '.' || c == ':'; });
    wire::Bytes octets;
    for (std::size_t i = 0; i < digits.size(); i += 2) {
        octets.push_back(static_cast<std::uint8_t>(std::stoi(digits.substr(i, 2), nullptr, 16)));
    }
    return octets;
}

std::array<std::uint8_t, 6> next_six_octets(std::istream& words)
{
    return wire::Reader(next_octets(words)).octets<6>("the address");
}

wire::Ipv4Address ipv4_in(const std::string& text)
{
    in_addr address{};
    if (inet_pton(AF_INET, text.c_str(), &address) != 1) {
        throw std::invalid_argument("the IPv4 address is faulty");
    }
    return {ntohl(address.s_addr)};
}

wire::Ipv6Address ipv6_in(const std::string& text)
{
    wire::Ipv6Address address;
    if (inet_pton(AF_INET6, text.c_str(), address.octets.data()) != 1) {
        throw std::invalid_argument("the IPv6 address is faulty");
    }
    return address;
}

wire::IpPrefix prefix_in(const std::string& text)
{
    const std::string address = text.substr(0, text.find('/'));
    const int length = std::stoi(text.substr(address.size() + 1));
    if (address.find(':') == std::string::npos) {
        return wire::Ipv4Prefix{ipv4_in(address), static_cast<std::uint8_t>(std::clamp(length, 0, 32))};
    }
    return wire::Ipv6Prefix{ipv6_in(address), static_cast<std::uint8_t>(std::clamp(length, 0, 128))};
}

speaker::Port read_port(std::istream& words, Settings& settings)
{
    settings.interfaces.push_back(next<std::string>(words));
    return settings.ports.emplace_back(speaker::Port{
        static_cast<wire::LinkId>(settings.ports.size()),
        {next_six_octets(words)},
        {ipv4_in(next<std::string>(words)), static_cast<std::uint8_t>(std::clamp(next<int>(words), 0, 32))}});
}

void read_circuit(std::istream& words, Settings& settings)
{
    CircuitConfig circuit{read_port(words, settings)};
    circuit.type = next<std::string>(words) == "lan" ? CircuitType::lan : CircuitType::point_to_point;
    circuit.priority = static_cast<std::uint8_t>(next<int>(words));
    if (std::string link_local; words >> link_local) {
        circuit.port.link_local = ipv6_in(link_local);
    }
    settings.isis.circuits.push_back(circuit);
}

void read_interface(std::istream& words, Settings& settings)
{
    using enum speaker::ospf::NetworkType;
    const std::map<std::string, speaker::ospf::NetworkType> types{
        {"p2p", point_to_point}, {"broadcast", broadcast}, {"nbma", nbma}, {"p2mp", point_to_multipoint}};
    speaker::ospf::InterfaceConfig interface{.port = read_port(words, settings),
                                             .type = types.at(next<std::string>(words)),
                                             .priority = static_cast<std::uint8_t>(next<int>(words)),
                                             .area = ipv4_in(next<std::string>(words))};
    if (std::string link_local; words >> link_local) {
        interface.port.link_local = ipv6_in(link_local);
        interface.port.ipv6_address = {ipv6_in(next<std::string>(words)), 64};
    }
    settings.ospf.router.interfaces.push_back(interface);
}

/// It follows the interfaces. A virtual link goes over the first one in its area.
void read_area(std::istream& words, OspfSettings& ospf)
{
    using speaker::ospf::AreaType;
    using speaker::ospf::InterfaceConfig;
    std::vector<InterfaceConfig>& interfaces = ospf.router.interfaces;
    const wire::Ipv4Address area = ipv4_in(next<std::string>(words));
    std::string kind;
    words >> kind;
    for (InterfaceConfig& interface : interfaces) {
        if (interface.area == area && (kind == "stub" || kind == "nssa")) {
            interface.area_type = kind == "stub" ? AreaType::stub : AreaType::nssa;
        }
    }
    if (kind == "virtual-link") {
        const speaker::Port port =
            interfaces.at(std::ranges::find(interfaces, area, &InterfaceConfig::area) - interfaces.begin()).port;
        interfaces.push_back({.port = port, .type = speaker::ospf::NetworkType::virtual_link, .transit_area = area});
        ospf.virtual_neighbor = ipv4_in(next<std::string>(words));
    }
}

void read_helper(std::istream& words, dut::HelperPolicy& helper)
{
    for (std::string word; words >> word;) {
        helper.enabled = helper.enabled && word != "never";
        helper.planned_only = helper.planned_only || word == "planned-only";
        helper.strict_lsa_checking = helper.strict_lsa_checking && word != "lax";
        if (word == "limit") {
            helper.max_period = Seconds(next<int>(words));
        } else if (word == "refuse") {
            helper.refused_router = ipv4_in(next<std::string>(words));
        }
    }
}

/// It is about the circuit or the interface in the line before it.
void read_link_options(std::istream& words, Settings& settings)
{
    std::vector<speaker::ospf::InterfaceConfig>& interfaces = settings.ospf.router.interfaces;
    for (std::string word; words >> word;) {
        if (settings.ports.empty()) {
            throw std::invalid_argument("no circuit or interface comes before the line");
        }
        if (word == "bfd") {
            settings.bfd_ports.push_back(interfaces.empty() ? settings.isis.circuits.back().port
                                                            : interfaces.back().port);
        } else if ((word == "passive" || word == "unnumbered") && !interfaces.empty()) {
            (word == "passive" ? interfaces.back().is_passive : interfaces.back().is_unnumbered) = true;
        } else {
            throw std::invalid_argument("the option is unknown");
        }
    }
}

void read_features(std::istream& words, Settings& settings)
{
    for (std::string word; words >> word;) {
        if (word == "independent-bfd") {
            settings.has_independent_bfd = true;
        } else if (word == "narrow" || word == "transition") {
            settings.isis.style.metrics = word == "narrow" ? Metrics::narrow : Metrics::transition;
        } else if (word == "multi-topology") {
            settings.isis.style.has_ipv6_topology = true;
        } else if (word == "segment-routing") {
            settings.ospf.has_segment_routing = true;
        } else if (word == "max-metric") {
            settings.ospf.max_metric_time = Seconds(next<int>(words));
        } else if (word == "range") {
            settings.ospf.range = prefix_in(next<std::string>(words));
        } else {
            throw std::invalid_argument("the feature is unknown");
        }
    }
}

void read_ospf_line(const std::string& keyword, std::istream& words, Settings& settings)
{
    OspfSettings& ospf = settings.ospf;
    speaker::ospf::Config& router = ospf.router;
    if (keyword == "ospf") {
        router.version = next<int>(words) == 3 ? wire::ospf::Version::v3 : wire::ospf::Version::v2;
        router.id = ipv4_in(next<std::string>(words));
        for (Duration* timer :
             {&router.hello_interval, &router.dead_interval, &router.retransmit_interval, &router.min_ls_interval}) {
            *timer = Seconds(std::max(next<int>(words), 1));
        }
    } else if (keyword == "helper") {
        read_helper(words, ospf.helper);
    } else if (keyword == "restarter") {
        ospf.restart =
            next<std::string>(words) == "planned" ? dut::RestartSupport::planned : dut::RestartSupport::unplanned;
        if (int period = 0; words >> period) {
            ospf.grace_period = Seconds(period);
        }
    } else if (keyword == "ospf-key") {
        const auto algorithm = static_cast<wire::ospf::Algorithm>(std::clamp(next<int>(words), 0, 2));
        const auto id = static_cast<std::uint8_t>(next<int>(words));
        router.key = {algorithm, next<std::string>(words), id};
    } else if (keyword == "external") {
        for (std::string prefix; words >> prefix;) {
            ospf.external_networks.push_back(prefix_in(prefix));
        }
    } else if (keyword == "interface") {
        read_interface(words, settings);
    } else if (keyword == "area") {
        read_area(words, ospf);
    } else {
        throw std::invalid_argument("the keyword is unknown");
    }
}

void read_line(const std::string& keyword, std::istream& words, Settings& settings)
{
    Config& isis = settings.isis;
    if (keyword == "switches") {
        settings.switches = Switches({std::istream_iterator<std::string>(words), std::istream_iterator<std::string>()});
    } else if (keyword == "system") {
        isis.id = {next_six_octets(words)};
        isis.area = {next_octets(words)};
        isis.levels = static_cast<Levels>(std::clamp(next<int>(words), 1, 3));
    } else if (keyword == "timers") {
        for (Duration* timer :
             {&isis.hello_interval, &isis.holding_time, &isis.csnp_interval, &isis.retransmit_interval, &settings.t1}) {
            *timer = Seconds(std::max(next<int>(words), 1));
        }
        settings.t1_expirations = next<int>(words);
        settings.t2 = Seconds(next<int>(words));
    } else if (keyword == "overload") {
        settings.overload_time = Seconds(next<int>(words));
    } else if (keyword == "key") {
        const auto algorithm = static_cast<Algorithm>(next<int>(words));
        const auto id = next<std::uint16_t>(words);
        isis.key = {algorithm, next<std::string>(words), id};
    } else if (keyword == "link") {
        read_link_options(words, settings);
    } else if (keyword == "features") {
        read_features(words, settings);
    } else if (keyword == "circuit") {
        read_circuit(words, settings);
    } else {
        read_ospf_line(keyword, words, settings);
    }
}

} // namespace

Settings parse_settings(const std::string& text)
{
    Settings settings;
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
        std::istringstream words(line);
        try {
            if (std::string keyword; words >> keyword) {
                read_line(keyword, words, settings);
            }
        } catch (const std::exception& error) {
            throw std::runtime_error("in the line '" + line + "': " + error.what());
        }
    }
    if (settings.interfaces.empty()) {
        throw std::runtime_error("the configuration has no circuit or interface");
    }
    return settings;
}

} // namespace gracecheck::reference
