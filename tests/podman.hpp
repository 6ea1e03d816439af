// Builds the container images that the tests with podman use.
#pragma once

#include "support.hpp"

/// Real containers for tests. All is kept in a storage of its own under the build folder, and made on first use from
/// the Debian sources that the host's apt has. A step that fails throws std::runtime_error, with its output.
namespace gracecheck::tests {

/// The release in the images: "trixie" on a Debian 13 host, and otherwise "bookworm", which is Debian 12.
std::string debian_release();

/// False unless this process is root. A test then skips, with `podman_needs_root` as its reason.
bool can_use_podman();
inline constexpr const char* podman_needs_root = "tests with podman need root";

/// Points podman at that storage, for every program that this process starts. The functions below do so too.
void use_podman();

/// The tag of an image of Debian with little more than apt.
std::string base_image();
/// The same as a folder. Tests share it, so change only a copy.
fs::path base_tree();

/// Builds docker/Dockerfile.NAME ("frr", "bird" or "gracecheck") on the base image, and returns its tag,
/// gracecheck-NAME. Steps whose input is unchanged come from podman's cache. gracecheck is built from a clone of the
/// checkout, so its image has what is committed and no more.
std::string image_of(const std::string& dockerfile);

/// Builds any Dockerfile, with the base image as its argument BASE.
void build_image(const std::string& tag, const fs::path& dockerfile, const fs::path& context);

} // namespace gracecheck::tests
