// Test fixture that connects emulated routers in virtual time.
#pragma once

#include "speaker/node.hpp"

#include <memory>

namespace gracecheck::speaker {

/// Joins emulated routers in virtual time. Every frame passes through the codecs.
class Hub {
public:
    template <class Router, class Config>
    Router& add(Config config)
    {
        auto router = std::make_unique<Router>(std::move(config));
        Router& added = *router;
        added.advance(now_);
        nodes_.push_back(std::move(router));
        return added;
    }

    void run_for(Duration duration)
    {
        const Time end = now_ + duration;
        for (;;) {
            while (exchange()) {
            }
            if (now_ == end) {
                return;
            }
            Time next = end;
            for (const auto& node : nodes_) {
                next = std::min(next, node->next_wakeup());
            }
            now_ = next;
        }
    }

    static Port port(std::uint8_t link, std::uint8_t host)
    {
        return {wire::LinkId{link}, {{2, 0, 0, 0, link, host}}, {wire::ipv4(198, 18, link, host), 24}};
    }

    std::vector<Transmission> sent;

private:
    bool exchange()
    {
        const std::size_t before = sent.size();
        for (const auto& sender : nodes_) {
            for (const Transmission& transmission : sender->advance(now_)) {
                const wire::Bytes bytes = encode(transmission.frame);
                if (bytes.size() > 1514) {
                    throw std::length_error("a frame exceeds the MTU");
                }
                sent.push_back(transmission);
                for (const auto& node : nodes_) {
                    if (node != sender) {
                        node->receive(transmission.link, wire::decode_frame(bytes), now_);
                    }
                }
            }
        }
        return sent.size() > before;
    }

    Time now_{};
    std::vector<std::unique_ptr<Node>> nodes_;
};

} // namespace gracecheck::speaker
