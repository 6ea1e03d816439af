#include "lab/lag_gauge.hpp"

#include "lab/descriptor.hpp"

#include <sys/mman.h>

#include <new>

namespace gracecheck::lab {
namespace {

void* shared_memory(std::size_t size)
{
    void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    checked(memory == MAP_FAILED ? -1 : 0, "cannot share memory with the cases");
    return memory;
}

} // namespace

LagGauge::LagGauge() : worst_(new(shared_memory(sizeof(Cell))) Cell(0)) {}

LagGauge::~LagGauge()
{
    munmap(worst_, sizeof(Cell));
}

void LagGauge::note(Duration lag)
{
    for (Duration::rep known = worst_->load(); known < lag.count();) {
        if (worst_->compare_exchange_weak(known, lag.count())) {
            break;
        }
    }
}

} // namespace gracecheck::lab
