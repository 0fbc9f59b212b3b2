package dev.cartflow.inventory.stockfile;

import com.fasterxml.aalto.stax.InputFactoryImpl;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.dhatim.fastexcel.reader.CellAddress;

/**
 * Reads through a workbook once, and refuses one that would take too much heap or time. The reader that follows streams the rows,
 * but keeps all shared strings, styles and shared formulas, and has no limits of its own.
 */
final class WorkbookLimits {
    private static final int MIB = 1024 * 1024;
    private static final long UNPACKED_BYTES = 256L * MIB;
    private static final long KEPT_BYTES = 80L * MIB;
    private static final int PARTS = 2_000;
    private static final int DEPTH = 64;

    /** As in Excel. */
    private static final int FORMAT_CHARS = 255;

    /** The reader keeps these elements, at about this many bytes each besides their text. */
    private static final Set<String> KEPT = Set.of("si", "xf", "numFmt", "sheet", "Relationship");

    private static final int ELEMENT_BYTES = 50;

    /** For each cell, the reader searches all array formulas so far, and allocates all columns up to the cell's. */
    private static final long STEPS = 1_000_000_000;

    private static final Pattern CELL = Pattern.compile("[A-Z]{1,3}\\d{1,7}");

    private long unpacked;
    private long sinceRow;
    private long kept;
    private long arrayFormulas;
    private long widest;
    private long steps;

    private final Consumer<XMLStreamReader> observer;

    private WorkbookLimits(Consumer<XMLStreamReader> observer) {
        this.observer = observer;
    }

    /** @param observer sees each XML event on the way */
    static void check(Path file, Consumer<XMLStreamReader> observer) throws IOException {
        WorkbookLimits limits = new WorkbookLimits(observer);
        try (ZipFile zip = ZipFile.builder().setPath(file).get()) {
            List<ZipArchiveEntry> parts = Collections.list(zip.getEntries());
            require(parts.size() <= PARTS, "has over " + PARTS + " parts");
            long declared = parts.stream()
                    .mapToLong(part -> Math.min(part.getSize(), UNPACKED_BYTES + 1))
                    .sum();
            requireUnpacked(declared);
            for (ZipArchiveEntry part : parts) {
                try (InputStream in = zip.getInputStream(part)) {
                    limits.read(in);
                }
            }
        }
    }

    private void read(InputStream part) throws IOException {
        sinceRow = 0;
        // The same parser as the reader has, so that both accept the same parts.
        XMLInputFactory factory = new InputFactoryImpl();
        factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
        InputStream counted = new FilterInputStream(part) {
            @Override
            public int read(byte[] buffer, int offset, int length) throws IOException {
                int read = super.read(buffer, offset, length);
                unpacked += Math.max(0, read);
                sinceRow += Math.max(0, read);
                requireUnpacked(unpacked);
                require(sinceRow <= MIB, "has a row or a text of over 1 MiB");
                return read;
            }
        };
        try {
            walk(factory.createXMLStreamReader(counted));
        } catch (XMLStreamException notXml) {
            // An image, perhaps. If the reader needs this part, it fails at the same place.
        }
    }

    private void walk(XMLStreamReader xml) throws XMLStreamException {
        int depth = 0;
        // The depth of the open element that must fit 1 MiB, and of the open one that is kept.
        int unit = 0;
        int keeping = 0;
        while (xml.hasNext()) {
            int event = xml.next();
            observer.accept(xml);
            if (event == XMLStreamConstants.START_ELEMENT) {
                require(++depth <= DEPTH, "nests deeper than " + DEPTH + " levels");
                String name = xml.getLocalName();
                boolean isKept =
                        KEPT.contains(name) || (name.equals("f") && xml.getAttributeValue(null, "ref") != null);
                sinceRow = unit == 0 ? 0 : sinceRow;
                unit = unit == 0 && (isKept || name.equals("row")) ? depth : unit;
                keeping = keeping == 0 && isKept ? depth : keeping;
                start(xml, isKept);
            } else if (event == XMLStreamConstants.END_ELEMENT) {
                unit = unit == depth ? 0 : unit;
                keeping = keeping == depth ? 0 : keeping;
                depth--;
            } else if (keeping > 0 && xml.hasText()) {
                keep(2L * xml.getTextLength());
            }
        }
    }

    private void start(XMLStreamReader xml, boolean isKept) {
        if (isKept) {
            keep(ELEMENT_BYTES);
            for (int i = 0; i < xml.getAttributeCount(); i++) {
                int chars = xml.getAttributeValue(i).length();
                require(chars <= FORMAT_CHARS || !xml.getLocalName().equals("numFmt"), "has an overlong number format");
                keep(ELEMENT_BYTES + 2L * chars);
            }
            arrayFormulas += "array".equals(xml.getAttributeValue(null, "t")) ? 1 : 0;
        } else if (xml.getLocalName().equals("c")) {
            String address = xml.getAttributeValue(null, "r");
            if (address != null) {
                require(CELL.matcher(address).matches(), "has a cell outside the sheet");
                widest = Math.max(widest, new CellAddress(address).getColumn());
            }
            steps += arrayFormulas;
        } else if (xml.getLocalName().equals("row")) {
            steps += widest;
        }
        require(steps <= STEPS, "has too many array formulas or columns for its rows");
    }

    private void keep(long bytes) {
        kept += bytes;
        require(kept <= KEPT_BYTES, "has too many different texts");
    }

    private static void requireUnpacked(long bytes) {
        require(bytes <= UNPACKED_BYTES, "is over 256 MiB when unpacked");
    }

    private static void require(boolean holds, String problem) {
        if (!holds) {
            throw StockFileException.ofFile("The workbook " + problem + "; save the sheet as CSV");
        }
    }
}
