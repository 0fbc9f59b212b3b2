package dev.cartflow.inventory.stockfile;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.poi.hssf.usermodel.HSSFWorkbook;
import org.apache.poi.poifs.crypt.EncryptionInfo;
import org.apache.poi.poifs.crypt.EncryptionMode;
import org.apache.poi.poifs.crypt.Encryptor;
import org.apache.poi.poifs.filesystem.POIFSFileSystem;
import org.apache.poi.ss.usermodel.Cell;
import org.apache.poi.ss.usermodel.CellStyle;
import org.apache.poi.ss.usermodel.Sheet;
import org.apache.poi.ss.usermodel.Workbook;
import org.apache.poi.xssf.usermodel.XSSFWorkbook;
import org.junit.jupiter.api.Test;

/** Apache POI writes the workbooks, so that the reader meets another library's files. */
class WorkbookTest {
    private static final String SHEET = "xl/worksheets/sheet1.xml";

    private final Workbook workbook = new XSSFWorkbook();
    private final Sheet sheet = workbook.createSheet("Stock");

    private record Formatted(double number, String format) {}

    /** A string that starts with = is a formula. */
    private void row(Sheet target, int number, Object... values) {
        var row = target.createRow(number - 1);
        for (int i = 0; i < values.length; i++) {
            Cell cell = row.createCell(i + 1);
            if (values[i] instanceof Formatted formatted) {
                CellStyle style = workbook.createCellStyle();
                style.setDataFormat(workbook.createDataFormat().getFormat(formatted.format()));
                cell.setCellStyle(style);
                cell.setCellValue(formatted.number());
            } else if (values[i] instanceof Number plain) {
                cell.setCellValue(plain.doubleValue());
            } else if (values[i].toString().startsWith("=")) {
                cell.setCellFormula(values[i].toString().substring(1));
            } else {
                cell.setCellValue(values[i].toString());
            }
        }
    }

    private static byte[] saved(Workbook any) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        any.write(bytes);
        return bytes.toByteArray();
    }

    private byte[] calculated() throws IOException {
        workbook.getCreationHelper().createFormulaEvaluator().evaluateAll();
        return saved(workbook);
    }

    private byte[] oneItem() throws IOException {
        row(sheet, 1, "SKU", "Qty");
        row(sheet, 2, "jug", 3);
        return saved(workbook);
    }

    private static List<String> read(byte[] file, String sheet) {
        List<String> counts = new ArrayList<>();
        new WorkbookCounts(file, sheet, CsvOptions.NONE)
                .read(count -> counts.add(count.itemId() + "=" + count.onHand()));
        return counts;
    }

    @Test
    void aWorkbookAsPeopleSaveItReadsAsACleanFile() throws IOException {
        row(sheet, 1, "Stock of the harbour shop");
        row(sheet, 4, "SKU", " Qty ");
        row(sheet, 5, "00123", "12", "a note beside the table");
        row(sheet, 6, 4006381333931L, new Formatted(1234, "#,##0 \"pcs, damaged\";[Red]-0"));
        row(sheet, 7, "", "");
        row(sheet, 9, new Formatted(47, "00000"), "=0.1*3*10");
        row(sheet, 10, "=\"jug-\"&2", "=C6-1200");
        row(sheet, 11, "=IF(1=1,\"\",1)", "=IF(1=1,\"\",1)");

        assertThat(read(calculated(), null)).containsExactly("00123=12", "4006381333931=1234", "00047=3", "jug-2=34");
    }

    @Test
    void aCellWithNoUsableValueIsRefusedWithItsRow() throws IOException {
        row(sheet, 1, "SKU", "Qty");
        row(sheet, 7, "jug", "=1+1");
        assertRefused(saved(workbook), "Line 7: the count is a formula with no saved result");
        row(sheet, 7, "=\"jug\"", "=1+1");
        assertRefused(saved(workbook), "Line 7: the id is a formula with no saved result");
        row(sheet, 7, "jug", "=1+1");
        sheet.getRow(6).getCell(2).setCellValue(0);
        ((XSSFWorkbook) workbook).getCTWorkbook().addNewCalcPr().setFullCalcOnLoad(true);
        assertRefused(saved(workbook), "Line 7: the count is a formula with no saved result");
        row(sheet, 7, "=NA()", 1);
        assertRefused(calculated(), "Line 7: the id is a spreadsheet's error, #N/A");
        row(sheet, 7, new Formatted(46082, "d-mmm"), 1);
        assertRefused(saved(workbook), "Line 7: the id is a date");
        row(sheet, 7, 12345678901234567L, 1);
        assertRefused(saved(workbook), "a spreadsheet has rounded");
        row(sheet, 7, "jug", 1.5);
        assertRefused(saved(workbook), "not a whole number");
    }

    @Test
    void aFormulaThatGivesNothingLeavesAFormsRowUnfilled() throws IOException {
        row(sheet, 1, "itemId", "expectedOnHand", "onHand");
        row(sheet, 2, "jug", 4, "=IF(1=1,\"\",1)");
        row(sheet, 3, "mug", 4, "=2-2");

        assertThat(read(calculated(), null)).containsExactly("mug=0");
    }

    @Test
    void aWrappedHeaderIsStillARival() throws IOException {
        row(sheet, 1, "SKU", "On hand", "Counted\nQuantity");
        row(sheet, 2, "jug", 7, 4);

        assertRefused(saved(workbook), "could be the count");
    }

    @Test
    void theOneVisibleSheetWithCountsIsTakenUnlessAnotherIsNamed() throws IOException {
        row(sheet, 1, "Read me");
        for (String name : List.of("North", "South")) {
            row(workbook.createSheet(name), 1, "SKU", "Qty");
            row(workbook.getSheet(name), 2, name, 1);
        }
        assertRefused(saved(workbook), "--sheet (sheet): \"North\", \"South\"");
        assertThat(read(saved(workbook), "south")).containsExactly("South=1");
        assertThat(read(saved(workbook), "2")).containsExactly("North=1");
        assertThatThrownBy(() -> read(saved(workbook), "West"))
                .hasMessageContainingAll("no sheet \"West\"", "\"Stock\"");

        workbook.setSheetHidden(1, true);
        assertThat(read(saved(workbook), null)).containsExactly("South=1");
    }

    @Test
    void aWorkbookNeedsNoStyles() throws IOException {
        byte[] file =
                edited(oneItem(), "[Content_Types].xml", xml -> xml.replaceFirst("<Override[^>]*styles[^>]*>", ""));

        assertThat(read(file, null)).containsExactly("jug=3");
    }

    @Test
    void otherKindsOfWorkbookAreNamed() throws IOException, GeneralSecurityException {
        try (Workbook old = new HSSFWorkbook()) {
            assertRefused(saved(old), "an .xls workbook");
        }
        byte[] plain = oneItem();
        try (POIFSFileSystem container = new POIFSFileSystem()) {
            Encryptor encryptor = new EncryptionInfo(EncryptionMode.agile).getEncryptor();
            encryptor.confirmPassword("secret");
            try (OutputStream encrypted = encryptor.getDataStream(container)) {
                encrypted.write(plain);
            }
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            container.writeFilesystem(bytes);
            assertRefused(bytes.toByteArray(), "is encrypted");
        }
        assertRefused(Arrays.copyOf(plain, plain.length / 2), "damaged");
    }

    @Test
    void aWorkbookThatWouldFillTheHeapIsRefused() throws IOException {
        byte[] file = oneItem();

        assertRefused(edited(file, SHEET, xml -> xml.replace("r=\"C2\"", "r=\"ZZZZZZ2\"")), "outside the sheet");
        assertRefused(edited(file, SHEET, xml -> xml.replace("<v>3.0", "<v>" + "0".repeat(2_000_000))), "over 1 MiB");
        assertRefused(
                edited(
                        file,
                        "xl/sharedStrings.xml",
                        xml -> xml.replace("</sst>", "<si/>".repeat(2_000_000) + "</sst>")),
                "too many different texts");

        ByteArrayOutputStream bomb = new ByteArrayOutputStream();
        try (ZipOutputStream zip = new ZipOutputStream(bomb)) {
            zip.setLevel(1);
            zip.putNextEntry(new ZipEntry(SHEET));
            for (int mebibytes = 0; mebibytes <= 256; mebibytes++) {
                zip.write(new byte[1024 * 1024]);
            }
        }
        assertRefused(bomb.toByteArray(), "over 256 MiB when unpacked");
    }

    @Property(seed = "22", tries = 200)
    void aDamagedSheetGivesCountsOrANamedError(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        byte[] file = edited(oneItem(), SHEET, xml -> new StringBuilder(xml)
                .insert(
                        xml.indexOf("<sheetData")
                                + random.nextInt(xml.indexOf("</sheetData") - xml.indexOf("<sheetData")),
                        "<>\"-9Ee&".charAt(random.nextInt(8)))
                .toString());
        try {
            assertThat(read(file, null)).hasSizeLessThanOrEqualTo(1);
        } catch (StockFileException e) {
            assertThat(e.getMessage()).containsPattern("^(Line -?\\d+|The (file|workbook))");
        }
    }

    private static void assertRefused(byte[] file, String cause) {
        assertThat(WorkbookCounts.isWorkbook(file)).isTrue();
        assertThatThrownBy(() -> read(file, null))
                .isInstanceOf(StockFileException.class)
                .hasMessageContaining(cause);
    }

    private static byte[] edited(byte[] file, String part, UnaryOperator<String> edit) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ZipInputStream in = new ZipInputStream(new ByteArrayInputStream(file));
                ZipOutputStream out = new ZipOutputStream(bytes)) {
            for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
                String xml = new String(in.readAllBytes(), UTF_8);
                out.putNextEntry(new ZipEntry(entry.getName()));
                out.write((entry.getName().equals(part) ? edit.apply(xml) : xml).getBytes(UTF_8));
            }
        }
        return bytes.toByteArray();
    }
}
