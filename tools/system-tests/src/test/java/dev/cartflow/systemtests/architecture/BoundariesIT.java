package dev.cartflow.systemtests.architecture;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.library.Architectures;
import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.JarInstance;
import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class BoundariesIT {
    private static final JavaClasses CLASSES = new ClassFileImporter().importPackages("dev.cartflow");
    private static final String[] SERVICES = {"producer", "inventory", "session", "deadletter"};

    @Test
    void modulesDependOnlyDownwardsAndServicesNeverOnEachOther() {
        Architectures.LayeredArchitecture layers = Architectures.layeredArchitecture()
                .consideringOnlyDependenciesInLayers()
                .layer("tools")
                .definedBy("dev.cartflow.cli..", "dev.cartflow.systemtests..")
                .whereLayer("tools")
                .mayNotBeAccessedByAnyLayer();
        for (String module : List.of("contracts", "messaging", "postgres", "web")) {
            layers = layers.layer(module).definedBy("dev.cartflow." + module + "..");
        }
        for (String service : SERVICES) {
            layers = layers.layer(service)
                    .definedBy("dev.cartflow." + service + "..")
                    .whereLayer(service)
                    .mayOnlyBeAccessedByLayers("tools");
        }
        layers.whereLayer("messaging")
                .mayNotAccessAnyLayer()
                .whereLayer("postgres")
                .mayOnlyAccessLayers("messaging")
                .whereLayer("web")
                .mayOnlyAccessLayers("contracts")
                .check(CLASSES);
    }

    @Test
    void theMessagingPackagesHaveNoCycles() {
        slices().matching("dev.cartflow.(**)")
                .should()
                .beFreeOfCycles()
                .check(CLASSES.that(resideInAPackage("dev.cartflow.messaging..")));
    }

    @Test
    void theHandlersApiKnowsNoEngineAndApplicationsKnowOnlyTheApi() {
        noClasses()
                .that()
                .resideInAPackage("dev.cartflow.messaging")
                .should()
                .dependOnClassesThat(
                        resideInAPackage("dev.cartflow.messaging.*..").and(resideOutsideOfPackage("..support")))
                .check(CLASSES);
        noClasses()
                .that()
                .resideOutsideOfPackage("dev.cartflow.messaging..")
                .should()
                .dependOnClassesThat(resideInAPackage("dev.cartflow.messaging.internal.."))
                .check(CLASSES);
    }

    @Test
    void contractsNeedOnlyTheJdkAndAJsonParser() {
        classes()
                .that()
                .resideInAPackage("dev.cartflow.contracts..")
                .should()
                .onlyDependOnClassesThat()
                .resideInAnyPackage(
                        "dev.cartflow.contracts..",
                        "java..",
                        "tools.jackson..",
                        "com.fasterxml.jackson.annotation",
                        "org.jspecify..")
                .check(CLASSES);
    }

    @Test
    void cartRulesSeeNoFrameworkStoreBrokerOrClock() {
        noClasses()
                .that()
                .resideInAPackage("dev.cartflow.inventory.carts..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "org.springframework..", "java.sql..", "org.apache.kafka..", "dev.cartflow.messaging..")
                .orShould()
                .callMethod(Instant.class, "now")
                .orShould()
                .dependOnClassesThat()
                .belongToAnyOf(Clock.class)
                .check(CLASSES);
    }

    @Test
    void theOracleSharesNoCodeWithTheProduct() {
        classes()
                .that()
                .resideInAPackage("dev.cartflow.systemtests.model..")
                .and()
                .haveSimpleNameNotEndingWith("Test")
                .should()
                .onlyDependOnClassesThat()
                .resideInAnyPackage("dev.cartflow.systemtests.model..", "java..", "tools.jackson..", "org.jspecify..")
                .check(CLASSES);
    }

    @ParameterizedTest
    @EnumSource(Service.class)
    void aServiceJarHoldsNoFaultInjectionAndNoOtherService(Service service) throws IOException {
        try (JarFile jar = new JarFile(JarInstance.jar(service).toFile())) {
            List<String> names = jar.stream().map(JarEntry::getName).toList();

            assertThat(names)
                    .filteredOn(name -> name.matches("BOOT-INF/lib/(cart|inventory|session|dead-letter).*"))
                    .isNotEmpty()
                    .allMatch(name ->
                            name.matches("BOOT-INF/lib/cartflow-(contracts|messaging|postgres|exporters|web)\\b.*"));
            assertThat(names).noneMatch(name -> name.contains("dev/cartflow/cli") || name.contains("/faults/"));
        }
    }
}
