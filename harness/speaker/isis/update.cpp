// The update process: RFC 1142 7.3.15 to 7.3.17.
#include "speaker/batches.hpp"
#include "speaker/isis/router.hpp"

namespace gracecheck::speaker::isis {
namespace {

constexpr Duration zero_age_lifetime = 60s;
// A burst that a socket's default buffer can hold, and about 10,000 LSPs a second.
constexpr std::size_t max_burst_size = 256;
constexpr Duration burst_interval = 25ms;

/// 7.3.16.3.
std::strong_ordering recency(const LspEntry& a, const LspEntry& b)
{
    return std::pair(a.sequence, a.remaining_lifetime == 0) <=> std::pair(b.sequence, b.remaining_lifetime == 0);
}

/// Splits entries over SNPs: a TLV holds fifteen, the longer fixed header has 33 octets, and authentication up to 37.
std::vector<std::vector<LspEntry>> per_snp(const std::vector<LspEntry>& all, std::size_t pdu_size)
{
    return batches(all, (pdu_size - 33 - 37) / (2 + 15 * 16) * 15, [](const LspEntry&) { return std::size_t{1}; });
}

Tlvs entry_tlvs(const std::vector<LspEntry>& batch)
{
    Tlvs tlvs;
    for (const LspEntry& entry : batch) {
        append(tlvs, entry);
    }
    return tlvs;
}

} // namespace

LspEntry Router::StoredLsp::entry_at(Time now) const
{
    LspEntry entry = fixed().entry;
    if (!is_purge()) {
        entry.remaining_lifetime = seconds_field<std::uint16_t>(std::max<Duration>(expiry - now, 1s));
    }
    return entry;
}

void Router::flood(const Pdu& lsp)
{
    install(config_.key ? finished(lsp) : lsp);
}

void Router::resynchronize(Circuit& circuit, Level level)
{
    for (const auto& [id, stored] : database(level)) {
        circuit.at(level).srm[id] = now();
    }
    circuit.at(level).next_csnp = now();
}

void Router::purge(Level level, LspId id)
{
    const auto found = database(level).find(id);
    if (found != database(level).end() && !found->second.is_purge()) {
        Lsp header = found->second.fixed();
        header.entry.remaining_lifetime = 0;
        install(finished({header}));
    }
}

void Router::purge_all_but(SystemId system)
{
    for (const Level level : each_of(config_.levels)) {
        for (const auto& [id, stored] : database(level)) {
            if (id.node.system != system && id.node.system != config_.id) {
                purge(level, id);
            }
        }
    }
}

void Router::install(const Pdu& lsp)
{
    const auto& fixed = std::get<Lsp>(lsp.fixed);
    const LspId id = fixed.entry.id;
    ++changes_;
    ++lsps_installed_;
    const Time expiry = after(Seconds(fixed.entry.remaining_lifetime));
    wake_at(expiry + zero_age_lifetime);
    Time& next_ageing = next_ageing_.at(number_of(fixed.level) - 1);
    next_ageing = std::min(next_ageing, expiry);
    database(fixed.level).insert_or_assign(id, StoredLsp{{lsp.fixed, lsp.tlvs, lsp.header}, expiry});
    for (Circuit& circuit : circuits_) {
        circuit.at(fixed.level).srm[id] = now();
        circuit.at(fixed.level).ssn.erase(id);
    }
}

void Router::on_lsp(Circuit& circuit, const Pdu& pdu)
{
    if (!checksum_valid(pdu)) {
        return;
    }
    const Level level = std::get<Lsp>(pdu.fixed).level;
    const LspEntry& entry = std::get<Lsp>(pdu.fixed).entry;
    CircuitLevel& flags = circuit.at(level);
    const auto found = database(level).find(entry.id);
    if (found == database(level).end()) {
        if (entry.remaining_lifetime > 0) {
            install(pdu);
        }
    } else if (const LspEntry held = found->second.entry_at(now()); std::is_lt(recency(entry, held))) {
        flags.srm[entry.id] = now();
        flags.ssn.erase(entry.id);
        return;
    } else if (std::is_gt(recency(entry, held))) {
        install(pdu); // If it is one of this router's own, `maintain_own_lsps` answers it before it is flooded.
    } else if (entry.remaining_lifetime > 0 && entry.checksum != held.checksum) {
        purge(level, entry.id); // 7.3.16.2.
        return;
    }
    flags.srm.erase(entry.id);
    if (!circuit.is_lan()) {
        flags.ssn[entry.id] = entry;
    }
}

void Router::on_snp(Circuit& circuit, Level level, const Adjacency& /*sender*/, const Pdu& pdu)
{
    CircuitLevel& flags = circuit.at(level);
    const Database& lsps = database(level);
    std::set<LspId> mentioned;
    for (const LspEntry& entry : entries<LspEntry>(pdu.tlvs)) {
        mentioned.insert(entry.id);
        const auto found = lsps.find(entry.id);
        if (found == lsps.end()) {
            if (entry.remaining_lifetime != 0 && entry.sequence != 0 && entry.checksum != 0) {
                flags.ssn[entry.id] = {entry.remaining_lifetime, entry.id};
            }
            continue;
        }
        const LspEntry held = found->second.entry_at(now());
        const auto order = recency(entry, held);
        const bool confused = std::is_eq(order) && entry.remaining_lifetime > 0 && entry.checksum != held.checksum;
        if (std::is_lt(order) || confused) {
            flags.ssn.erase(entry.id);
            flags.srm[entry.id] = now();
            continue;
        }
        if (std::is_gt(order)) {
            flags.ssn[entry.id] = held;
        }
        if (!circuit.is_lan()) {
            flags.srm.erase(entry.id);
        }
    }
    if (const auto* csnp = pdu.as<Csnp>()) {
        for (auto it = lsps.lower_bound(csnp->start); it != lsps.end() && it->first <= csnp->end; ++it) {
            if (!mentioned.contains(it->first) && !it->second.is_purge()) {
                flags.srm.try_emplace(it->first, now());
            }
        }
    }
}

void Router::age(Level level)
{
    Time& next = next_ageing_.at(number_of(level) - 1);
    if (!due(next)) {
        return;
    }
    for (const auto& [id, stored] : database(level)) {
        if (due(stored.expiry)) {
            purge(level, id);
        }
    }
    std::erase_if(database(level), [&](const auto& entry) { return due(entry.second.expiry + zero_age_lifetime); });
    next = never;
    for (const auto& [id, stored] : database(level)) {
        next = std::min(next, stored.expiry + (stored.is_purge() ? zero_age_lifetime : 0s));
    }
}

void Router::send_lsps(Circuit& circuit, Level level)
{
    CircuitLevel& flags = circuit.at(level);
    const Database& lsps = database(level);
    if (!flags.any_up()) {
        flags.srm.clear();
    }
    if (due(flags.burst_ends)) {
        flags.burst_ends = now() + burst_interval;
        flags.burst_size = 0;
    }
    // It goes on where it left off, so that retransmissions cannot starve the LSPs with higher IDs.
    const LspId first = std::exchange(flags.resume_at, {});
    for (auto flag = flags.srm.lower_bound(first); flag != flags.srm.end();) {
        const auto stored = lsps.find(flag->first);
        if (stored != lsps.end() && due(flag->second)) {
            if (flags.burst_size == max_burst_size) {
                flags.resume_at = flag->first;
                break;
            }
            ++flags.burst_size;
            Pdu pdu = stored->second.pdu;
            // 7.3.16.3: each hop takes a second off.
            std::get<Lsp>(pdu.fixed).entry = stored->second.entry_at(now() + 1s);
            send(circuit, level, std::move(pdu));
            flag->second = after(config_.retransmit_interval);
        }
        flag = stored == lsps.end() || circuit.is_lan() ? flags.srm.erase(flag) : std::next(flag);
    }
    if (first != LspId{} || flags.resume_at != LspId{} || flags.burst_size == max_burst_size) {
        wake_at(flags.burst_ends);
    }
}

void Router::send_psnps(Circuit& circuit, Level level)
{
    std::vector<LspEntry> all;
    for (const auto& [id, entry] : std::exchange(circuit.at(level).ssn, {})) {
        all.push_back(entry);
    }
    if (withhold_acknowledgments_ || circuit.at(level).is_dis) {
        return;
    }
    for (const auto& batch : per_snp(all, circuit.pdu_size())) {
        send(circuit, level, {Psnp{level, {config_.id}}, entry_tlvs(batch)});
    }
}

void Router::send_csnps(Circuit& circuit, Level level)
{
    CircuitLevel& state = circuit.at(level);
    if (!due(state.next_csnp)) {
        return;
    }
    state.next_csnp = state.is_dis ? after(config_.csnp_interval) : never;
    std::vector<LspEntry> all;
    for (const auto& [id, stored] : database(level)) {
        all.push_back(stored.entry_at(now()));
    }
    LspId start;
    for (const auto& batch : per_snp(all, circuit.pdu_size())) {
        const LspId end = batch.back().id == all.back().id ? last_lsp_id : batch.back().id;
        send(circuit, level, {Csnp{level, {config_.id}, start, end}, entry_tlvs(batch)});
        start = end.successor();
    }
}

} // namespace gracecheck::speaker::isis
