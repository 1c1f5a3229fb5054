package dev.tokengate;

import static com.tngtech.archunit.core.domain.JavaCall.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.name;
import static com.tngtech.archunit.core.domain.properties.HasOwner.Predicates.With.owner;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.nimbusds.jose.JWSVerifier;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.net.http.HttpClient;
import java.time.Instant;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds the code to docs/architecture.md. */
class ArchitectureTest {
    private static final JavaClasses CODE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.tokengate");

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            text       | text
            settings   | text
            issuer     | text settings
            token      | text settings issuer
            access     | text settings issuer token
            local      | text settings issuer token access
            api        | text settings issuer token access
            gateway    | text settings token access
            inspector  | text settings token access gateway
            revocation | text settings token access local
            hooks      | text settings issuer token access revocation
            cli        | text settings issuer token local
            """)
    void aPackageUsesOnlyThoseBelowIt(String name, String allowed) {
        String[] packages = Stream.of((name + " " + allowed).split(" "))
                .map("dev.tokengate."::concat)
                .toArray(String[]::new);
        noClasses()
                .that()
                .resideInAPackage(packages[0])
                .should()
                .dependOnClassesThat(resideInAPackage("dev.tokengate..").and(resideOutsideOfPackages(packages)))
                .check(CODE);
    }

    @Test
    void onlyTheDecoderRunsChecks() {
        noClasses()
                .that()
                .doNotHaveSimpleName("TokenDecoder")
                .should()
                .callMethodWhere(
                        target(owner(name("dev.tokengate.token.Check"))).and(target(name("run"))))
                .check(CODE);
    }

    @Test
    void onlyOneClassVerifiesSignatures() {
        noClasses()
                .that()
                .doNotHaveSimpleName("VerificationKey")
                .should()
                .dependOnClassesThat()
                .areAssignableTo(JWSVerifier.class)
                .check(CODE);
    }

    @Test
    void onlyOneClassCallsIssuers() {
        noClasses()
                .that()
                .doNotHaveSimpleName("IssuerClient")
                .should()
                .dependOnClassesThat()
                .areAssignableTo(HttpClient.class)
                .check(CODE);
    }

    @Test
    void theCommandLineKnowsNoServlets() {
        noClasses()
                .that()
                .resideInAnyPackage("..cli", "..token", "..issuer")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("jakarta.servlet..")
                .check(CODE);
    }

    @Test
    void timeComesFromTheInjectedClock() {
        noClasses()
                .should()
                .callMethod(Instant.class, "now")
                .orShould()
                .callMethod(System.class, "currentTimeMillis")
                .check(CODE);
    }
}
