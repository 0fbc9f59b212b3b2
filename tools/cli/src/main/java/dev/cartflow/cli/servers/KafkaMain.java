package dev.cartflow.cli.servers;

import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.slf4j.LoggerFactory;

/** The Kafka child process. Formatting and serving in one JVM saves a start of Kafka's storage tool. */
public final class KafkaMain {
    private static final String CLUSTER_ID = "Y2FydGZsb3ctbG9jYWwtMQ";

    private KafkaMain() {}

    /** Takes the properties file, and a file to create once the broker serves. */
    public static void main(String[] args) {
        try {
            serve(Path.of(args[0]), Path.of(args[1]));
        } catch (Exception e) {
            LoggerFactory.getLogger(KafkaMain.class).error("Kafka cannot start", e);
            Runtime.getRuntime().halt(1);
        }
    }

    private static void serve(Path settings, Path readyMark) throws Exception {
        Properties properties = new Properties();
        try (Reader in = Files.newBufferedReader(settings)) {
            properties.load(in);
        }
        String data =
                Path.of(properties.getProperty("log.dirs")).toAbsolutePath().toString();
        if (!Files.exists(Path.of(data, "meta.properties"))) {
            new Formatter()
                    .setClusterId(CLUSTER_ID)
                    .setNodeId(Integer.parseInt(properties.getProperty("node.id")))
                    .setControllerListenerName("CONTROLLER")
                    .setMetadataLogDirectory(data)
                    .addDirectory(data)
                    .run();
        }
        KafkaRaftServer server = new KafkaRaftServer(KafkaConfig.fromProps(properties, false), Time.SYSTEM);
        server.startup();
        Runtime.getRuntime().addShutdownHook(new Thread(server::shutdown, "kafka-shutdown"));
        Files.createFile(readyMark);
        server.awaitShutdown();
    }
}
