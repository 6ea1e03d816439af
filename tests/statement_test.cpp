// The conformance statement, and the signature of a report.
#include "report/folder.hpp"
#include "support.hpp"

namespace gracecheck::tests {
namespace {

using testing::AllOf;
using testing::Not;

class Statement : public InFolder {
protected:
    void SetUp() override
    {
        InFolder::SetUp();
        ASSERT_EQ(gracecheck({"run", "--dut", "sim:t3-expires", "isis/restarter/t3-expires/p2p-l2", "--out", source()})
                      .status,
                  1);
    }

    [[nodiscard]] fs::path source() const { return folder / "run"; }

    [[nodiscard]] Outcome rebuild(Words options) const
    {
        options.insert(options.begin(), {"report", source(), "--out", out()});
        return gracecheck(options);
    }

    /// Makes NAME.pem and NAME.pub.
    [[nodiscard]] fs::path key(const std::string& name, Words options) const
    {
        const fs::path path = folder / (name + ".pem");
        options.insert(options.begin(), {"openssl", "genpkey", "-out", path, "-pass", "pass:secret", "-algorithm"});
        EXPECT_EQ(run(options).status, 0);
        EXPECT_EQ(
            run({"openssl", "pkey", "-in", path, "-passin", "pass:secret", "-pubout", "-out", folder / (name + ".pub")})
                .status,
            0);
        return path;
    }
};

TEST_F(Statement, NamesWhatWasTestedAndBindsItselfToTheJson)
{
    ASSERT_EQ(rebuild({"--tester", "Lab <7>", "--model", "X-100", "--serial", "S1"}).status, 1);
    const std::string text = read_file(out() / "statement.html");
    EXPECT_THAT(text, AllOf(HasSubstr("<b>sim:t3-expires</b>"), HasSubstr("Lab &lt;7&gt;"), HasSubstr("X-100"),
                            HasSubstr(run({"sha256sum", out() / "report.json"}).output.substr(0, 64)),
                            HasSubstr(report()["made"][0]["date"].get<std::string>().substr(0, 10)),
                            HasSubstr("Does not conform")));
    EXPECT_EQ(gracecheck({"verify", out()}).status, 0);
    EXPECT_EQ(gracecheck({"report", out(), "--out", folder / "again"}).status, 1);
    EXPECT_TRUE(read_file(folder / "again/statement.html") == text);

    for (const std::string& part :
         {std::string("Does not conform"), run({"sha256sum", out() / "report.json"}).output.substr(0, 64)}) {
        report::write_file(out() / "statement.html", std::string(text).replace(text.find(part), 8, "00000000"));
        EXPECT_THAT(gracecheck({"verify", out()}).output, HasSubstr("statement.html has been changed"));
    }
}

TEST_F(Statement, EachKindOfKeySignsAsOpensslVerifies)
{
    for (const Words& kind : {Words{"RSA"}, Words{"EC", "-pkeyopt", "ec_paramgen_curve:P-256"}, Words{"ED25519"}}) {
        SCOPED_TRACE(kind.front());
        EXPECT_THAT(rebuild({"--sign", key("own", kind)}).output, HasSubstr("Signed with the key"));
        const Outcome outcome = gracecheck({"verify", out(), "--key", folder / "own.pub"});
        EXPECT_EQ(outcome.status, 0);
        EXPECT_THAT(outcome.output, AllOf(HasSubstr("is valid"), Not(HasSubstr("not part of"))));
        Words command{"openssl",
                      "pkeyutl",
                      "-verify",
                      "-pubin",
                      "-inkey",
                      folder / "own.pub",
                      "-rawin",
                      "-in",
                      out() / "report.json",
                      "-sigfile",
                      out() / "report.json.sig"};
        if (kind.front() != "ED25519") {
            command.insert(command.end(), {"-digest", "sha256"});
        }
        EXPECT_EQ(run(command).status, 0);
    }
}

TEST_F(Statement, AChangedOrForeignOrMissingSignatureDoesNotVerify)
{
    const fs::path own = key("own", {"ED25519"});
    const Words verify{"verify", out(), "--key", folder / "own.pub"};
    ASSERT_EQ(rebuild({"--sign", key("other", {"ED25519"})}).status, 1);
    EXPECT_THAT(gracecheck({"verify", out()}).output, HasSubstr("That key comes from the report itself"));
    EXPECT_EQ(gracecheck(verify).status, 1);

    ASSERT_EQ(rebuild({"--sign", own}).status, 1);
    report::write_file(out() / "report.json", read_file(out() / "report.json") + " ");
    EXPECT_THAT(gracecheck({"verify", out()}).output, HasSubstr("The signature is not valid"));

    // A report that replaces a signed report does not inherit the signature.
    ASSERT_EQ(rebuild({}).status, 1);
    EXPECT_EQ(gracecheck({"verify", out()}).status, 0);
    const Outcome outcome = gracecheck(verify);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.output, HasSubstr("not signed"));
}

TEST_F(Statement, AKeyThatCannotSignIsRefusedBeforeAnythingIsWritten)
{
    const fs::path locked = key("locked", {"ED25519", "-aes256"});
    const auto with_passphrase = [&](const std::string& passphrase) {
        return run({"env", "GRACECHECK_KEY_PASSPHRASE=" + passphrase, GRACECHECK_PROGRAM, "report", source(), "--out",
                    out(), "--sign", locked});
    };
    EXPECT_THAT(with_passphrase("wrong").output, HasSubstr("passphrase"));
    EXPECT_THAT(rebuild({"--sign", folder / "locked.pub"}).output, HasSubstr("private key"));
    EXPECT_THAT(rebuild({"--sign", folder / "absent.pem"}).output, HasSubstr("absent.pem"));
    EXPECT_FALSE(fs::exists(out()));
    EXPECT_THAT(with_passphrase("secret").output, HasSubstr("Signed with the key"));
}

} // namespace
} // namespace gracecheck::tests
