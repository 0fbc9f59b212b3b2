package dev.cartflow.inventory.stockfile;

import java.util.Set;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamReader;

/**
 * Finds out whether a workbook's formulas have been calculated. A program that writes a workbook leaves their results out, or
 * writes 0 and asks the spreadsheet to calculate them on opening. The reader cannot tell either from a real result.
 */
final class SavedResults {
    private boolean asksToCalculate;
    private boolean anyMissing;
    private boolean anyReal;

    private boolean isText;
    private boolean isFormula;
    private boolean inValue;
    private boolean hasValue;

    /** Takes each event of each part. */
    void see(XMLStreamReader xml) {
        if (xml.getEventType() == XMLStreamConstants.START_ELEMENT) {
            inValue = xml.getLocalName().equals("v");
            switch (xml.getLocalName()) {
                case "calcPr" ->
                    asksToCalculate =
                            Set.of("1", "true").contains(String.valueOf(xml.getAttributeValue(null, "fullCalcOnLoad")));
                case "f" -> isFormula = true;
                case "c" -> {
                    isText = "str".equals(xml.getAttributeValue(null, "t"));
                    isFormula = false;
                    hasValue = false;
                }
                default -> {}
            }
        } else if (xml.getEventType() == XMLStreamConstants.END_ELEMENT) {
            inValue = false;
            anyMissing |= xml.getLocalName().equals("c") && isFormula && !hasValue && !isText;
        } else if (inValue && isFormula && xml.hasText()) {
            hasValue = true;
            anyReal |= !isZero(xml.getText());
        }
    }

    /** Whether this result of a formula only stands in for one. */
    boolean isPlaceholder(String result) {
        return result.isEmpty() ? anyMissing : isZero(result) && asksToCalculate && !anyReal;
    }

    private static boolean isZero(String number) {
        return number.equals("0") || number.equals("0.0");
    }
}
