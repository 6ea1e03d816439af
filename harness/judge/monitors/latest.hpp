// Remembers the latest event that did not come from a given router.
#pragma once

#include "judge/monitors/ledger.hpp"

namespace gracecheck::judge::monitors {

/// The latest events of two different routers.
template <class Id>
class Latest {
public:
    void note(Id router, Mark mark)
    {
        second_ = router != router_ ? first_ : second_;
        router_ = router;
        first_ = mark;
    }

    [[nodiscard]] Mark beside(Id other) const { return other == router_ ? second_ : first_; }

private:
    Id router_;
    Mark first_;
    Mark second_;
};

} // namespace gracecheck::judge::monitors
