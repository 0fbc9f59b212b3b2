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
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Reads text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252. */
public final class TextFile {
    private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");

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
        return isUtf8(bytes) || hasUtf8Line(bytes) ? UTF_8 : WINDOWS_1252;
    }

    /** A file that mixes UTF-8 lines with others would be misread in silence as Windows-1252. */
    private static boolean hasUtf8Line(byte[] bytes) {
        int start = 0;
        boolean accented = false;
        for (int i = 0; i <= bytes.length; i++) {
            if (i < bytes.length && bytes[i] != '\n' && bytes[i] != '\r') {
                accented |= bytes[i] < 0;
                continue;
            }
            if (accented && isUtf8(Arrays.copyOfRange(bytes, start, i))) {
                return true;
            }
            start = i + 1;
            accented = false;
        }
        return false;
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
