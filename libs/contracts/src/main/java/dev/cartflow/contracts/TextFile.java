package dev.cartflow.contracts;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252. */
public final class TextFile {
    private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");
    private static final int FOREIGN_RUN = 4;
    private static final Pattern FOREIGN_WORD = Pattern.compile("[À-ÿ]{3}|\\p{Lu}{2}");

    private TextFile() {}

    /**
     * The text of a file, without its byte-order mark. {@link BufferedReader#readLine()} takes any line ends.
     *
     * @param declared the encoding that the sender named; a byte-order mark overrules it
     * @throws ContractException if the bytes fit no encoding, with the line where they stop fitting
     */
    public static BufferedReader open(byte[] bytes, @Nullable Charset declared) {
        Charset charset = detect(bytes, declared);
        int badLine = firstBadLine(bytes, charset);
        if (badLine > 0) {
            throw ContractException.malformed(
                    "Line " + badLine + " is not valid " + charset + " text; save the file as UTF-8");
        }
        BufferedReader reader = new BufferedReader(new InputStreamReader(new ByteArrayInputStream(bytes), charset));
        try {
            do {
                reader.mark(1);
            } while (reader.read() == '\uFEFF');
            reader.reset();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return reader;
    }

    static boolean hasUtf8Bom(byte[] bytes) {
        return startsWith(bytes, 0xEF, 0xBB, 0xBF);
    }

    static boolean isUtf8(byte[] bytes) {
        for (byte b : bytes) {
            if (b < 0) {
                return firstBadLine(bytes, UTF_8) == 0;
            }
        }
        return true;
    }

    private static Charset detect(byte[] bytes, @Nullable Charset declared) {
        if (hasUtf8Bom(bytes)) {
            return UTF_8;
        }
        if (startsWith(bytes, 0xFF, 0xFE, 0, 0)) {
            return Charset.forName("UTF-32LE");
        }
        if (startsWith(bytes, 0, 0, 0xFE, 0xFF)) {
            return Charset.forName("UTF-32BE");
        }
        if (startsWith(bytes, 0xFF, 0xFE)) {
            return StandardCharsets.UTF_16LE;
        }
        if (startsWith(bytes, 0xFE, 0xFF)) {
            return StandardCharsets.UTF_16BE;
        }
        if (declared != null) {
            return declared;
        }
        if (bytes.length >= 4 && bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) {
            return StandardCharsets.UTF_16LE;
        }
        if (bytes.length >= 4 && bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) {
            return StandardCharsets.UTF_16BE;
        }
        return !isUtf8(bytes) && looksWestern(bytes) ? WINDOWS_1252 : UTF_8;
    }

    /**
     * Nearly any bytes are valid Windows-1252, so other files would be misread in silence. Another alphabet shows as a
     * run of high bytes or a word of them, and damaged UTF-8 still has its pairs for accents and punctuation.
     */
    private static boolean looksWestern(byte[] bytes) {
        int run = 0;
        for (int i = 0; i < bytes.length; i++) {
            run = bytes[i] < 0 ? run + 1 : 0;
            int before = i == 0 ? 0 : bytes[i - 1] & 0xFF;
            int current = bytes[i] & 0xFF;
            boolean utf8Accent = (before == 0xC2 || before == 0xC3) && current >= 0x80 && current <= 0xBF;
            if (run >= FOREIGN_RUN
                    || isForeignWord(bytes, i + 1 - run, i + 1)
                    || utf8Accent
                    || (before == 0xE2 && (current == 0x80 || current == 0x82))) {
                return false;
            }
        }
        return true;
    }

    /** Western words have plain letters too, except for a few of one or two accented ones, such as the Icelandic "þú". */
    private static boolean isForeignWord(byte[] bytes, int from, int to) {
        if (to - from < 2
                || isPlainLetter(bytes, from - 1)
                || isPlainLetter(bytes, to)
                || (to < bytes.length && bytes[to] < 0)) {
            return false;
        }
        return FOREIGN_WORD
                .matcher(new String(bytes, from, to - from, WINDOWS_1252))
                .matches();
    }

    private static boolean isPlainLetter(byte[] bytes, int at) {
        return at >= 0 && at < bytes.length && bytes[at] > 0 && Character.isLetter(bytes[at]);
    }

    /** The first line that does not decode, or 0. */
    private static int firstBadLine(byte[] bytes, Charset charset) {
        CharsetDecoder decoder = charset.newDecoder();
        ByteBuffer in = ByteBuffer.wrap(bytes);
        CharBuffer out = CharBuffer.allocate(Math.min(bytes.length + 2, 8192));
        int line = 1;
        char previous = 0;
        CoderResult result;
        do {
            result = decoder.decode(in, out.clear(), true);
            for (out.flip(); out.hasRemaining(); ) {
                char c = out.get();
                if (c == '\r' || (c == '\n' && previous != '\r')) {
                    line++;
                }
                previous = c;
            }
        } while (result.isOverflow());
        return result.isError() ? line : 0;
    }

    private static boolean startsWith(byte[] bytes, int... prefix) {
        for (int i = 0; i < prefix.length; i++) {
            if (i >= bytes.length || (bytes[i] & 0xFF) != prefix[i]) {
                return false;
            }
        }
        return true;
    }
}
