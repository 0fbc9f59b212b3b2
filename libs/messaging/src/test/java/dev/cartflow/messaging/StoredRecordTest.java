package dev.cartflow.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;
import org.junit.jupiter.api.Test;

class StoredRecordTest {
    /** Parked commands are stored in this form, so these bytes must stay readable. */
    private static final String FORMAT_1 = "01" + "000174" + "00000002" + "0000000000000009" + "ffffffffffffffff"
            + "000f" + HexFormat.of().formatHex("NoTimestampType".getBytes(UTF_8))
            + "ffffffff" + "00000002ff00" + "00000001" + "0000000168" + "ffffffff";

    @Test
    void keepsEverythingButTheMarkOfAReplay() {
        ConsumerRecord<byte[], byte[]> record = new ConsumerRecord<>("t", 2, 9, null, new byte[] {-1, 0});
        record.headers().add("h", null).add(DeadLetterHeaders.ERROR_ID, new byte[36]);
        assertThat(HexFormat.of().formatHex(StoredRecord.write(record))).isEqualTo(FORMAT_1);
    }

    @Test
    void readsFormatOne() {
        ConsumerRecord<byte[], byte[]> record = StoredRecord.read(HexFormat.of().parseHex(FORMAT_1));
        assertThat(Delivery.position(record)).isEqualTo("t-2@9");
        assertThat(record.key()).isNull();
        assertThat(record.value()).containsExactly(-1, 0);
        assertThat(record.headers()).singleElement().extracting(Header::key).isEqualTo("h");
    }
}
