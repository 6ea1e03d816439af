#include "judge/isis_listing.hpp"

namespace gracecheck::judge::isis {

Reading Listing::read(const wire::isis::Lsp& fragment, std::size_t frame, bool has_entry)
{
    const bool is_purged = fragment.entry.remaining_lifetime == 0;
    if (has_entry && !is_purged) {
        fragments_[fragment.entry.id] = {fragment.entry.sequence, frame};
        return reading(true, about(fragment).lists(list_, entry_, true));
    }
    fragments_.erase(fragment.entry.id);
    if (!fragments_.empty()) {
        const auto& [id, other] = *fragments_.begin();
        return reading(true, about(fragment.level, id, other.sequence).lists(list_, entry_, true).at(other.frame));
    }
    return reading(false, is_purged ? about(fragment).is_withdrawn().when("and so does not list " + entry_.text)
                                    : about(fragment).lists(list_, entry_, false));
}

Subject missing_lsp(wire::isis::Level level, wire::isis::LspId id, const std::string& what)
{
    const Advertisement lsp{LspKey{level, id}};
    Subject subject = missing(what + lsp.str());
    subject.advertisement = lsp;
    return subject;
}

} // namespace gracecheck::judge::isis
