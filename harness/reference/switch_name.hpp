// The name of a switch in the reference router's code. The compiler checks that the name is declared.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <string_view>

namespace gracecheck::reference {

/// One row of a table of faults or variations.
struct SwitchDeclaration {
    std::string_view name;
    std::string_view description; ///< Words to follow "the router".
    /// For a variation: the edition of IS-IS restart in which it makes a difference, if that is not the newest edition.
    std::string_view edition;
    /// For a fault: the names of the other requirements that the router then really violates, with spaces between them.
    std::string_view also_breaks;
    /// For a further fault of a requirement: the name of that requirement. By default that is the fault's own name.
    std::string_view violates;
};

/// A name that is in one of the tables of switches. Only `NameIn` can make one.
class DeclaredName {
public:
    [[nodiscard]] constexpr std::string_view str() const { return name_; }

protected:
    constexpr explicit DeclaredName(std::string_view name) : name_(name) {}

private:
    std::string_view name_;
};

/// A string literal converts to this type if one of the tables declares the name. Any other literal does not compile.
template <const auto&... tables>
class NameIn : public DeclaredName {
public:
    consteval NameIn(const char* name) : DeclaredName(name)
    {
        if (!is_declared(name)) {
            throw std::logic_error("this switch is not declared in faults.hpp or variations.hpp");
        }
    }

    static constexpr bool is_declared(std::string_view name)
    {
        return (... || (std::ranges::find(tables, name, &SwitchDeclaration::name) != tables.end()));
    }
};

} // namespace gracecheck::reference
