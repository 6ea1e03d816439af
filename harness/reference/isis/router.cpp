// What the reference router takes in and sends out.
#include "reference/isis/router.hpp"

namespace gracecheck::reference {
namespace {

using dut::Edition;

/// Whether a frame has a Restart TLV other than one octet of zero in a hello, or does not decode at all.
bool is_unusual(const wire::Frame& frame)
{
    const auto* pdu = frame.as<Pdu>();
    if (pdu == nullptr) {
        return frame.protocol() == wire::Protocol::isis;
    }
    return std::ranges::any_of(pdu->tlvs, [&](const Tlv& tlv) {
        return tlv.code == Restart::code && (tlv.value != wire::Bytes{0} || pdu->as<Hello>() == nullptr);
    });
}

} // namespace

IsisRouter::IsisRouter(Settings settings, Storage* storage)
    : Router(settings.isis), settings_(std::move(settings)), storage_(storage != nullptr ? *storage : own_storage_),
      random_(settings_.seed), hello_interval_(config_.hello_interval)
{
    config_.lsp_lifetime = time("lsp_lifetime") > 0s ? time("lsp_lifetime") : config_.lsp_lifetime;
    if (on("narrow-metrics") && config_.style.metrics == Metrics::wide) {
        config_.style.metrics = Metrics::narrow;
    }
    config_.style.has_ipv6_topology |= on("multi-topology") && circuits_.front().config.port.link_local;
    enable_bfd_tlvs();
    if (on("slow")) {
        impair([](const speaker::Transmission&) { return 400ms; });
    }
}

std::unique_ptr<Routing> make_isis_router(const Settings& settings, Storage& storage)
{
    return std::make_unique<IsisRouter>(settings, &storage);
}

void IsisRouter::begin(bool restart)
{
    const bool was_planned = std::exchange(storage_.grace_end, never) != never;
    const bool is_again = ++storage_.boots > 2;
    const Phase phase = restart && !(is_again && on("second-restart-as-start")) ? Phase::restarting : Phase::starting;
    if (phase == Phase::starting || (was_planned && on("pr-needs-forwarding"))) {
        new_routes_ = installed_ = Routes();
    }
    if ((phase == Phase::starting || on("overloaded-after-restart")) && !on("bit-set-after-boot")) {
        overload_ends_ =
            on("bit-cleared-on-trigger") && settings_.overload_time > 0s ? never : after(settings_.overload_time);
    }
    if (phase == Phase::restarting && on("one-path-in-restart")) {
        new_routes_ = storage_.routes;
        for (auto& [prefix, hops] : *new_routes_) {
            hops = {*hops.begin()};
        }
    }
    began_as_ = phase_ = was_planned && on("proceeds-after-pa") ? Phase::starting : phase;
    if (!is_capable()) {
        phase_ = Phase::running;
    }
    for (Circuit& circuit : circuits_) {
        if (phase_ == Phase::restarting && circuit.is_lan() && on("lan-id-kept")) {
            circuit.id += 10;
        }
    }
    start();
    began_ = now();
    if (phase_ == Phase::restarting) {
        load_database();
    }
    if (phase_ != Phase::running) {
        start_timers();
    }
}

void IsisRouter::start_timers()
{
    for (const Level level : each_of(config_.levels)) {
        const Duration delay =
            on("holding-time-covers-restart") && phase_ == Phase::restarting ? config_.holding_time : 0s;
        t2_[level] = on_in_phase("t2-expires") ? never : after(settings_.t2 + delay);
    }
    for (Circuit& circuit : circuits_) {
        if (phase_ == Phase::restarting) {
            circuit.elections_begin = now(); // The LAN has its DIS already.
        }
        for (const Level level : hello_levels(circuit)) {
            if (opens_with_rr()) {
                // The first RR goes out as though T1 had expired, but does not count.
                handshake(circuit, level) = {
                    .t1 = after(on("holding-time-covers-restart") && phase_ == Phase::restarting ? config_.holding_time
                                                                                                 : 0s),
                    .expirations = -1,
                    .cancelled = on("rr-on-restart") && phase_ == Phase::restarting && position(circuit) == 1};
            } else if (on("rr-only-after-t1")) {
                handshake(circuit, level).t1 = after(settings_.t1);
            }
        }
    }
}

void IsisRouter::shut_down()
{
    storage_.routes = on("one-path-in-restart") && installed_ ? *installed_ : storage_.routes;
    storage_.lsps.clear();
    if (!on("stored-database") || on("higher-sequence-number") || on("sequence-is-signed")) {
        return;
    }
    for (const Database& lsps : databases_) {
        for (const auto& [id, stored] : lsps) {
            Pdu pdu = stored.pdu;
            std::get<Lsp>(pdu.fixed).entry = stored.entry_at(now());
            storage_.lsps.push_back(encode(pdu));
        }
    }
}

void IsisRouter::load_database()
{
    for (const wire::Bytes& bytes : std::exchange(storage_.lsps, {})) {
        if (const auto lsp = decode_pdu(bytes)) {
            install(*lsp);
        }
    }
}

void IsisRouter::plan_restart(bool planned)
{
    storage_.grace_end = planned ? now() : never;
    planned_ = is(Edition::rfc8706) && !on("pr-sent") && (planned || on("pr-cleared"));
    for (Circuit& circuit : circuits_) {
        circuit.next_hello = now();
    }
}

bool IsisRouter::on_in_phase(IsisT1Fault name) const
{
    return phase_ != Phase::running &&
           settings_.switches.has_in_phase(phase_ == Phase::restarting ? "restarting" : "starting", name);
}

Duration IsisRouter::jittered(Duration interval)
{
    return on("jitter") ? interval * static_cast<int>(76 + random_() % 25) / 100 : interval;
}

void IsisRouter::on_frame(std::size_t port, const wire::Frame& frame)
{
    if (phase_ == Phase::running && (on("dut-survives") || on("serves-other-neighbors")) && port == 0 &&
        is_unusual(frame)) {
        if (on("dut-survives")) {
            throw std::runtime_error("the fault dut-survives was triggered");
        }
        deaf_ = true;
    }
    if (deaf_ && port == 1) {
        return;
    }
    if (const auto* hello = frame.isis<Hello>(); hello != nullptr && hello->lan && on("same-lan-address")) {
        wire::Frame heard = frame;
        for (const auto& [mac, adjacency] : circuits_.at(port).at(hello->lan->level).adjacencies) {
            heard.source = adjacency.id == hello->source ? mac : heard.source;
        }
        Router::on_frame(port, heard);
    } else {
        Router::on_frame(port, frame);
    }
}

/// The faults that keep an LSP young.
void IsisRouter::stop_ageing()
{
    const bool own = on("lsps-refreshed");
    if (!own && !on("lifetime-counts-down")) {
        return;
    }
    for (auto& [id, stored] : database(Level::two)) {
        if (!stored.is_purge() && (id.node.system == config_.id) == own) {
            stored.expiry = now() + Seconds(stored.fixed().entry.remaining_lifetime);
        }
    }
}

void IsisRouter::on_tick()
{
    if (!running_) {
        return;
    }
    send_replies();
    for (Circuit& circuit : circuits_) {
        for (const Level level : hello_levels(circuit)) {
            run_t1(circuit, level);
        }
        for (CircuitLevel& state : circuit.levels) {
            if (on("periodic-csnps") && !circuit.is_lan() && state.any_up() && state.next_csnp == never) {
                state.next_csnp = after(config_.csnp_interval);
            }
        }
    }
    run_t2_and_t3();
    if (ended_ == now()) {
        update_routes(); // The first LSPs must have what the SPF runs derive.
    }
    stop_ageing();
    for (const auto& [circuit, level] : std::exchange(to_announce_, {})) {
        circuits_.at(circuit).at(level).srm[{{config_.id}}] = now();
    }
    const std::size_t changes = changes_;
    Router::on_tick();
    delay_psnps();
    on_lsp_update();
    update_routes();
    if (changes_ != changes) {
        after(1ms); // What has just changed may change more.
    }
}

void IsisRouter::delay_psnps()
{
    if (due(next_psnp_)) {
        for (auto& [place, psnp] : std::exchange(psnps_, {})) {
            Router::send(circuits_.at(place.first), place.second, std::move(psnp));
        }
    }
}

bool IsisRouter::accepts(const Pdu& pdu) const
{
    if (has_tlv(pdu.tlvs, Restart::code) &&
        (pdu.as<Hello>() != nullptr ? on("ordinary-hello-without-capability") : on("disallowed-tlv-ignored"))) {
        return false;
    }
    const auto uses = [&](Algorithm algorithm) { return config_.key && config_.key->algorithm == algorithm; };
    return (uses(Algorithm::cleartext) && on("wrong-password-discarded")) ||
           (uses(Algorithm::hmac_md5) && on("wrong-hmac-md5-discarded")) ||
           (uses(Algorithm::hmac_sha_256) && on("wrong-hmac-sha-discarded")) || Router::accepts(pdu);
}

/// The flags of a hello as this edition reads them. Without a value, the hello has no usable Restart TLV.
std::optional<Restart> IsisRouter::restart_in(const Pdu& pdu) const
{
    std::optional<Restart> restart = is_capable() ? first<Restart>(pdu.tlvs) : std::nullopt;
    if (!restart) {
        return restart;
    }
    restart->reserved = 0;
    if (!is(Edition::rfc8706)) {
        restart->pr = restart->pa = false;
        restart->sa = restart->sa && !is(Edition::draft_01);
        return restart;
    }
    const bool valid =
        std::popcount(restart->flags()) <= 1 || restart->flags() == Restart{.rr = true, .sa = true}.flags();
    if ((!valid && !on("invalid-flags-ignored")) ||
        (restart->rr && restart->neighbor && on("optional-fields-ignored"))) {
        return std::nullopt;
    }
    return restart;
}

void IsisRouter::accept_hello(Circuit& circuit, Level level, Adjacency& adjacency, const Pdu& pdu)
{
    const std::optional<Restart> found = restart_in(pdu);
    const Restart restart = found.value_or(Restart{});
    const bool was_up = adjacency.state == AdjacencyState::up;
    adjacency.capable = found.has_value();
    adjacency.requesting = restart.rr;
    if (restart.rr) {
        on_restart_request(circuit, level, adjacency, pdu);
    } else {
        on_other_hello(circuit, level, adjacency, pdu, restart);
    }
    note_suppression(adjacency, was_up, restart);
    if (phase_ != Phase::running && restart.ra) {
        on_acknowledgment(circuit, level, pdu, restart);
    } else if (phase_ != Phase::running && !found && (circuit.is_lan() || level == each_of(config_.levels).back())) {
        on_incapable_hello(circuit, level, pdu);
    }
}

void IsisRouter::accept_ordinary_hello(Circuit& circuit, Level level, Adjacency& adjacency, const Pdu& pdu)
{
    Router::accept_hello(circuit, level, adjacency, pdu);
    if (circuit.is_lan() ? on("lan-holding-time") : on("p2p-holding-time")) {
        adjacency.expiry = after(config_.holding_time);
    }
    if (on("dis-election")) {
        adjacency.priority = 0;
    }
}

void IsisRouter::send_hello(const Circuit& circuit, Level level, Restart restart, const std::vector<Restart>& more)
{
    const bool plain = restart.flags() == 0;
    if ((is(Edition::draft_01) && !(plain && on("three-octet-tlv"))) || on("optional-fields-omitted") ||
        (on("long-tlv") && is(Edition::rfc5306))) {
        restart.remaining_time = restart.remaining_time.value_or(0);
    }
    if (is(Edition::draft_01) || on("remaining-time-present") || on("neighbor-id-present")) {
        restart.neighbor.reset();
    }
    if (on("remaining-time-present")) {
        restart.remaining_time.reset();
    }
    restart.pa = restart.pa || (restart.ra && on("valid-flag-combinations"));
    Pdu pdu = hello(circuit, level);
    std::erase_if(pdu.tlvs, [&](const Tlv& tlv) {
        return restart.rr && ((tlv.code == Topology::code && on("topologies-in-hellos")) ||
                              (tlv.code == BfdEnabled::code && on("bfd-tlv-lost-in-restart")));
    });
    if (is_capable() && !(plain && on("tlv-in-every-hello"))) {
        pdu.tlvs.push_back(to_tlv(restart));
    }
    std::ranges::transform(more, std::back_inserter(pdu.tlvs), to_tlv<Restart>);
    if (restart.rr && on("long-request")) {
        std::get<Hello>(pdu.fixed).holding_time = 300;
    }
    send(circuit, level, std::move(pdu));
}

void IsisRouter::send(const Circuit& circuit, Level level, Pdu pdu)
{
    const bool planned = std::ranges::any_of(circuit.at(level).adjacencies,
                                             [](const auto& entry) { return entry.second.planned_restart; });
    if (pdu.as<Hello>() == nullptr && planned && !circuit.is_lan() && on("no-flooding-to-planned")) {
        return;
    }
    if (const auto* lsp = pdu.as<Lsp>(); lsp != nullptr && holds_back(circuit, level, *lsp)) {
        return;
    }
    if (const auto* csnp = pdu.as<Csnp>()) {
        if ((on("dis-sends-csnps") && circuit.is_lan() && csnp->end == last_lsp_id && csnp->start != LspId{}) ||
            (on("csnps-while-restarting") && phase_ == Phase::restarting)) {
            return;
        }
        edit_csnp(level, pdu);
    }
    if (pdu.as<Psnp>() == nullptr) {
        Router::send(circuit, level, std::move(pdu));
    } else if (!on("acknowledge-lsp")) {
        next_psnp_ = psnps_.empty() ? after(time("psnp_interval")) : next_psnp_;
        psnps_.emplace(std::pair(position(circuit), level), std::move(pdu));
    }
}

bool IsisRouter::holds_back(const Circuit& circuit, Level level, const Lsp& lsp)
{
    const LspId id = lsp.entry.id;
    const bool purge = lsp.entry.remaining_lifetime == 0;
    if (id.node.system != config_.id) {
        return (on("floods-only-zeroth") && id.number != 0 && !helped_.empty()) ||
               (on("flood-new-lsp") && position(circuit) == 1) ||
               (on("synchronize") && database(level).size() > 50 && id.node.system.octets.back() % 2 == 1) ||
               (on("retransmit-lsp") && !sent_once_.emplace(position(circuit), level, id, lsp.entry.sequence).second);
    }
    if (purge) {
        return id.node.pseudonode == 0 ? on("stale-lsps-purged") || on("stale-lsps-should-be-purged")
                                       : on("purge-on-resigning") || on("stale-pseudonode-purged");
    }
    const bool late = (on("starting-adjacency-up") || on("lsp-at-each-adjacency")) &&
                      !due(last_adjacency_ + (circuit.is_lan() ? 60s : 1s));
    return withholds_lsps(level) || (late && is_overloaded(level)) ||
           (on("pseudonodes-as-normal") && phase_ == Phase::starting && id.node.pseudonode != 0);
}

void IsisRouter::edit_csnp(Level level, Pdu& csnp) const
{
    if (!withholds_lsps(level) || (!on("csnps-without-own-lsps") && !on("csnp-own-entries"))) {
        return;
    }
    const std::vector<LspEntry> listed = entries<LspEntry>(csnp.tlvs);
    csnp.tlvs.clear();
    if (on("csnp-own-entries")) {
        append(csnp.tlvs, LspEntry{1200, {{config_.id}}, 1, 1});
    }
    for (const LspEntry& entry : listed) {
        if (entry.id.node.system != config_.id) {
            append(csnp.tlvs, entry);
        }
    }
}

} // namespace gracecheck::reference
