package dev.tokengate;

import static com.tngtech.archunit.core.domain.JavaCall.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.name;
import static com.tngtech.archunit.core.domain.properties.HasOwner.Predicates.With.owner;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JWSVerifier;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.tokengate.settings.TokengateClock;
import java.net.http.HttpClient;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.context.annotation.Bean;

/** Holds the code to docs/architecture.md. */
class ArchitectureTest {
    private static final JavaClasses CODE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.tokengate");

    /** Each row may use the rows above it, and the packages to its left. */
    private static final List<List<String>> LAYERS = List.of(
            List.of("text", "settings", "reload", "key", "issuer", "token", "requirement", "resource"),
            List.of("dpop", "credential", "access", "refusal", "servlet", "mvc", "reactive", "autoconfigure"),
            List.of("lint", "local", "tenant", "api", "gateway", "inspector", "revocation"),
            List.of("server", "cli"));

    @Test
    void aPackageUsesOnlyThoseBeforeIt() {
        List<String> order = LAYERS.stream()
                .flatMap(List::stream)
                .map(name -> "dev.tokengate." + name + "..")
                .toList();
        for (int i = 0; i < order.size(); i++) {
            noClasses()
                    .that()
                    .resideInAPackage(order.get(i))
                    .should()
                    .dependOnClassesThat(resideInAPackage("dev.tokengate..")
                            .and(resideOutsideOfPackages(order.subList(0, i + 1).toArray(String[]::new))))
                    .check(CODE);
        }
        slices().matching("dev.tokengate.(*)..").should().beFreeOfCycles().check(CODE);
        slices().matching("dev.tokengate.cli.(*)").should().beFreeOfCycles().check(CODE);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        org.sqlite..                     | ..revocation.sqlite
        io.lettuce..                     | ..revocation.redis
        org.springframework.data..       | ..revocation.redis
        picocli..                        | ..cli..
        org.apache.catalina..            | ..server
        org.springdoc..                  | ..server
        """)
    void anOptionalLibraryStaysInItsPackage(String library, String home) {
        noClasses()
                .that()
                .resideOutsideOfPackage(home)
                .should()
                .dependOnClassesThat()
                .resideInAPackage(library)
                .check(CODE);
    }

    @Test
    void onlyAFinishedExaminationMakesACaller() {
        noClasses()
                .that()
                .doNotHaveSimpleName("Examination")
                .should()
                .callConstructorWhere(target(owner(name("dev.tokengate.token.VerifiedJwt"))))
                .check(CODE);
        noClasses()
                .that()
                .doNotHaveSimpleName("VerifiedJwt")
                .should()
                .callConstructorWhere(target(owner(name("dev.tokengate.token.Caller"))))
                .check(CODE);
    }

    @Test
    void noClassUsesALibraryThatAnotherHasShaded() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAPackage("..shaded..")
                .check(CODE);
    }

    @Test
    void checksRunOnlyToVerifyOrToReport() {
        noClasses()
                .that()
                .doNotHaveSimpleName("Examination")
                .and()
                .doNotHaveSimpleName("Report")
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
    void theCoreAndTheCommandLineKnowNoServlets() {
        noClasses()
                .that()
                .resideInAnyPackage(
                        "..cli..",
                        "..text",
                        "..settings",
                        "..issuer",
                        "..token",
                        "..requirement",
                        "..resource",
                        "..access",
                        "..reactive")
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

    @Test
    void noBeanTakesAnApplicationsOwnClock() {
        assertThat(CODE.stream()
                        .flatMap(type -> type.getMethods().stream())
                        .filter(method -> method.isAnnotatedWith(Bean.class))
                        .flatMap(method -> method.getParameters().stream())
                        .filter(parameter -> parameter.getRawType().isEquivalentTo(Clock.class)))
                .isNotEmpty()
                .allMatch(parameter -> parameter.isAnnotatedWith(TokengateClock.class));
    }
}
