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

void read_circuit(std::istream& words, Settings& settings)
{
    settings.interfaces.push_back(next<std::string>(words));
    CircuitConfig circuit{{static_cast<wire::LinkId>(settings.isis.circuits.size()), {next_six_octets(words)}}};
    in_addr address{};
    if (inet_pton(AF_INET, next<std::string>(words).c_str(), &address) != 1) {
        throw std::invalid_argument("the IPv4 address is faulty");
    }
    circuit.port.address = {{ntohl(address.s_addr)}, static_cast<std::uint8_t>(std::clamp(next<int>(words), 0, 32))};
    circuit.type = next<std::string>(words) == "lan" ? CircuitType::lan : CircuitType::point_to_point;
    circuit.priority = static_cast<std::uint8_t>(next<int>(words));
    if (std::string link_local;
        words >> link_local &&
        inet_pton(AF_INET6, link_local.c_str(), circuit.port.link_local.emplace().octets.data()) != 1) {
        throw std::invalid_argument("the IPv6 address is faulty");
    }
    settings.isis.circuits.push_back(circuit);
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
    } else if (keyword == "circuit") {
        read_circuit(words, settings);
    } else {
        throw std::invalid_argument("the keyword is unknown");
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
        throw std::runtime_error("the configuration has no circuit");
    }
    return settings;
}

} // namespace gracecheck::reference
