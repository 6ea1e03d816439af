---@meta
-- Type annotations for gracecheck's scenario files, version 1 of the API. Keep this file beside your scenarios.
-- docs/scenarios.md explains each name. All times are in seconds.

---@alias Protocol "ospfv2"|"ospfv3"|"isis"
---@alias Link "test"|"witness"|"second"
---@alias PacketType "hello"|"description"|"request"|"update"|"acknowledgment"|"lsp"|"csnp"|"psnp"
---@alias Prefix string|integer A network in 198.18.0.0/15 or 2001:db8::/32, or a number from 30 to 99.
---@alias Octets string Hexadecimal digits, such as "de ad be ef".
---@alias Level 1|2
---@alias State "down"|"init"|"2-way"|"exstart"|"exchange"|"loading"|"full"|"initializing"|"up"
---@alias ThreeWayState "up"|"initializing"|"down"
---@alias LsaKind "router"|"network"|"summary"|"external"
---@alias Reason integer|"unknown"|"software-restart"|"software-upgrade"|"switchover"

---@class Topology
---@field network? "point-to-point"|"broadcast"|"point-to-multipoint"|"nbma"
---@field neighbors? integer
---@field dut? "dr"|"bdr"|"drother"|"dis"|"non-dis"
---@field authentication? "simple"|"md5"|"cleartext"|"hmac-md5"|"hmac-sha-256"
---@field bfd? "shared-fate"|"independent"
---@field ecmp? boolean
---@field detour? boolean
---@field unnumbered? boolean OSPFv2 and IS-IS only.
---@field passive_area? boolean OSPF only.
---@field area? "backbone"|"normal"|"stub"|"nssa"|"transit" OSPF only.
---@field parallel_links? boolean OSPF only.
---@field split_lsas? boolean OSPFv3 only.
---@field levels? Level|"1-2" IS-IS only.
---@field metrics? "wide"|"narrow"|"transition" IS-IS only.
---@field multi_topology? boolean IS-IS only.
---@field equal_priority? "lower-mac"|"higher-mac" IS-IS only.
---@field remote_router? boolean IS-IS only.
---@field other_area? boolean IS-IS only.

---@class DutSettings
---@field overload_time? integer IS-IS. The other keys but the next are for OSPF.
---@field judge_set_up? boolean IS-IS.
---@field grace_period? integer
---@field unplanned? boolean
---@field asbr? boolean
---@field default_route? boolean
---@field segment_routing? boolean
---@field max_metric? boolean
---@field range? boolean
---@field translator? boolean
---@field helper? boolean
---@field planned_only? boolean
---@field max_period? integer
---@field strict_lsa_checking? boolean

---@class Scenario
---@field protocol Protocol|Protocol[]
---@field role "helper"|"restarter"|"starter"|"base" The DUT's role.
---@field run fun() Begins when the network has converged.
---@field api? integer
---@field name? string
---@field title? string
---@field topology? Topology
---@field dut? DutSettings
---@field needs? string[] Capabilities that the profile must claim.
---@field requirements? { name: string, text: string, level?: "MUST"|"SHOULD" }[]

---Declares a test case.
---@param declaration Scenario
function scenario(declaration) end

---@class Tlv
---@field type integer
---@field value? Octets
---@field length? integer Overrides the length field.
---@field padding? Octets OSPF only.

---@class OspfHeader
---@field router_id? string
---@field area_id? string
---@field instance? integer
---@field type? integer
---@field length? integer
---@field checksum? integer
---@field trailer? Octets

---@class IsisHeader
---@field discriminator? integer
---@field length_indicator? integer
---@field id_length? integer
---@field type? integer
---@field version? integer
---@field maximum_area_addresses? integer
---@field length? integer
---@field trailer? Octets

---@class Lsa
---@field type? integer
---@field id? string
---@field advertising_router? string
---@field sequence? integer
---@field age? integer
---@field options? integer
---@field body? Octets
---@field checksum? integer
---@field length? integer

---@class SentLsa: Lsa
---@field packet? OspfHeader

---@class Lsp
---@field id? string Such as "1980.1800.0101.00-00".
---@field level? Level
---@field sequence? integer
---@field lifetime? integer
---@field flags? integer
---@field checksum? integer
---@field tlvs? Tlv[]
---@field header? IsisHeader

---@class Announcement
---@field forgery? "wrong-key"|"old-sequence" OSPF.
---@field period? integer|false OSPF.
---@field reason? Reason|false OSPF.
---@field age? integer OSPF.
---@field address? string|false OSPF.
---@field tlvs? Tlv[] OSPF.
---@field link? Link OSPF.
---@field lsa? Lsa OSPF.
---@field packet? OspfHeader OSPF.
---@field remaining_time? integer IS-IS.

---@class Restart
---@field outage? number
---@field planned? boolean
---@field period? integer OSPF.
---@field reason? Reason OSPF.
---@field age? integer OSPF.
---@field tlvs? Tlv[] OSPF.

---@class Change IS-IS only.
---@field count? integer
---@field tlvs? Tlv[]
---@field then_older? boolean

---@class Request
---@field forgery? "wrong-key"|"no-key" Only for `request`.
---@field remaining_time? integer
---@field holding_time? integer
---@field three_way? ThreeWayState
---@field circuit_id? integer
---@field lan_id? string
---@field level? Level

---@class Hello: Request
---@field priority? integer
---@field network_mask? string OSPF.
---@field hello_interval? integer OSPF.
---@field dead_interval? integer OSPF.
---@field options? integer OSPF.
---@field dr? string OSPF.
---@field bdr? string OSPF.
---@field neighbors? string[] OSPF.
---@field interface_id? integer OSPF.
---@field packet? OspfHeader OSPF.
---@field rr? boolean IS-IS.
---@field ra? boolean IS-IS.
---@field sa? boolean IS-IS.
---@field pr? boolean IS-IS.
---@field pa? boolean IS-IS.
---@field restarting_neighbor? string IS-IS.
---@field source? string IS-IS.
---@field without? integer[] IS-IS: the types of the TLVs to leave out.
---@field tlvs? Tlv[] IS-IS.
---@field header? IsisHeader IS-IS.

---@class Help IS-IS only.
---@field ra? boolean|Level
---@field csnps? boolean|Level|"partial"|"split"|"reversed"|"gap"
---@field remaining_time? integer
---@field addressee? "dut"|"other"|"none"
---@field circuit_id? "right"|"wrong"

---@class Impairment
---@field packet? PacketType
---@field count? integer
---@field link? Link

---@class Packet
---@field packet? PacketType
---@field link? Link
---@field origin? Router|Dut
---@field lsa? LsaKind|"grace"|"asbr-summary" OSPF.
---@field flushed? boolean OSPF.
---@field rr? boolean IS-IS.
---@field ra? boolean IS-IS.
---@field sa? boolean IS-IS.
---@field pr? boolean IS-IS.
---@field pa? boolean IS-IS.
---@field purged? boolean IS-IS.

---@class Expectation

---An emulated router.
---@class Router
---@field restart fun(self: Router, options?: Restart) A whole restart.
---@field announce fun(self: Router, options?: Announcement) Sends a grace-LSA, or sets PR.
---@field stop fun(self: Router) The router falls silent.
---@field start fun(self: Router, options?: { state?: State, rr?: boolean, sa?: boolean }) The router comes back.
---@field finish fun(self: Router) Completes the restart.
---@field help fun(self: Router, helps?: boolean, options?: Help) Sets how the router helps the DUT.
---@field withhold fun(self: Router, what: "acknowledgments"|"router-lsa"|"grace-lsa"|"lsp", options?: WithheldLsp)
---@field drop fun(self: Router, options?: Impairment)
---@field delay fun(self: Router, seconds: number, options?: Impairment)
---@field duplicate fun(self: Router, options?: Impairment)
---@field release fun(self: Router) Ends drop, delay, duplicate, withhold and hold.
---@field bfd fun(self: Router, state: "silent"|"admin-down"|"up") Changes the neighbor's end of the BFD session.
---@field advertise fun(self: Router, prefix: Prefix)
---@field withdraw fun(self: Router, prefix: Prefix)
---@field change fun(self: Router, lsa?: LsaKind|"opaque"|Change, options?: { flush?: boolean }) Changes LSAs or LSPs.
---@field flood_stale fun(self: Router, options?: { pseudonode?: boolean }) Floods an old LSA or LSP of the DUT.
---@field send_hello fun(self: Router, options?: Hello)
---@field flush fun(self: Router) OSPF: flushes the grace-LSA at once.
---@field hold fun(self: Router, state: State) OSPF: keeps the adjacency at or below that state.
---@field refresh fun(self: Router, lsa?: LsaKind|"opaque") OSPF.
---@field flood_old_network_lsa fun(self: Router) OSPF: floods an old network-LSA of the DUT.
---@field echo fun(self: Router, options?: { sequence?: integer }) Floods a newer copy of the DUT's LSA or LSP.
---@field send_lsa fun(self: Router, options: SentLsa) OSPF.
---@field signal fun(self: Router, options?: { rr?: boolean, sa?: boolean }) IS-IS: sets the flags of later hellos.
---@field request fun(self: Router, options?: Request) IS-IS: sends one hello with RR set.
---@field send_ra fun(self: Router) IS-IS.
---@field send_csnps fun(self: Router) IS-IS.
---@field send_lsp fun(self: Router, options?: Lsp) IS-IS.
---@field overload fun(self: Router, is_set?: boolean) IS-IS.
---@field set_priority fun(self: Router, priority: integer) IS-IS.

---@class WithheldLsp
---@field level? Level
---@field fragment? integer
---@field pseudonode? integer
---@field lifetime? integer

---The device under test.
---@class Dut
---@field announce fun(self: Dut) Prepares a planned restart.
---@field restart fun(self: Dut)
---@field crash fun(self: Dut) OSPF.
---@field cancel fun(self: Dut) IS-IS: cancels the planned restart.
---@field reboot fun(self: Dut) IS-IS: starts without forwarding state.
---@field action fun(self: Dut, name: string) Runs an action of the profile.
---@field advertises fun(self: Dut, router: Router, options?: { level?: Level }): Expectation
---@field withdraws fun(self: Dut, router: Router, options?: { level?: Level }): Expectation
---@field elects fun(self: Dut, router: Router, options?: { level?: Level }): Expectation
---@field forwards fun(self: Dut, prefix?: Prefix, options?: { link?: Link }): Expectation
---@field is_overloaded fun(self: Dut, options?: { level?: Level }): Expectation IS-IS.
---@field sends fun(self: Dut, options?: Packet): Expectation

---@type Dut
dut = nil

---@type Router
neighbor = nil

---@type Router[]
neighbors = nil

---@type Router
witness = nil

---@type Protocol
protocol = nil

---The timers of the profile, and `tolerance`.
---@type table<string, number>
timers = nil

---@param seconds number
function wait(seconds) end

---Completes every restart, undoes every change, and judges what has happened so far.
function converge() end

---Adds a line to the steps in the report.
---@param text string
function step(text) end

---@param link Link
function link_down(link) end

---@param link Link
function link_up(link) end

---Sends traffic to a prefix.
---@param prefix Prefix
---@param options? { from?: Link, per_second?: integer }
function probe(prefix, options) end

---Checks that the expectation comes true in that time after the last event.
---@param seconds number
---@param expectation Expectation
---@param requirement? string
---@return boolean holds
function within(seconds, expectation, requirement) end

---Checks that the expectation is false for that time after the last event.
---@param seconds number
---@param expectation Expectation
---@param requirement? string
---@return boolean holds
function never(seconds, expectation, requirement) end

---Checks that the expectation is true for that time after the last event.
---@param seconds number
---@param expectation Expectation
---@param requirement? string
---@return boolean holds
function throughout(seconds, expectation, requirement) end
