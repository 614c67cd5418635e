"""Small PDF reports, typeset in a fixed-width font from the text that a test gives."""

import io
import textwrap

import pypdfium2 as pdfium

HEAD = """\
City of Elmford, Ohio
Notes to the Financial Statements
Year Ended June 30, 2022
"""

PENSION_LEAD = """\
Sensitivity of the Net Pension Liability to Changes in the Discount Rate
The following presents the net pension liability, calculated using the current discount rate, as
well as what it would be if it were calculated using a discount rate that is 1 percentage point
lower or 1 percentage point higher than the current rate:
"""
OPEB_LEAD = PENSION_LEAD.replace("Pension", "OPEB").replace("pension", "OPEB")
TREND_LEAD = OPEB_LEAD.replace("Discount", "Healthcare Cost Trend").replace("discount", "trend")

COLUMNS = """\
                               1% Decrease     Current Rate      1% Increase
                                 (6.00%)          (7.00%)          (8.00%)
"""
TABLE = COLUMNS + "Net pension liability         $ 43,150,000     $ 30,000,000     $ 19,150,000\n"
TRIPLE = (43_150_000, 30_000_000, 19_150_000)

# A liability of $100m with a duration of 12 and a convexity of 230.
OWN_PLAN = """\
Plan description. The City administers the Elmford Police Pension Plan, a single-employer defined
benefit pension plan. The net pension liability was measured as of June 30, 2022.

Total pension liability              $ 100,000,000
Plan fiduciary net position             70,000,000
Net pension liability                $  30,000,000

Inflation    2.50%
"""

SHARE = """\
Plan description. The City participates in the Ohio Municipal Retirement System (OMRS), a
cost-sharing multiple-employer defined benefit pension plan. The City reported a liability of
$30,000,000 for its proportionate share of the net pension liability, which was measured as of
December 31, 2021. The City's proportion was 1.5%.

Plan fiduciary net position as a percentage of the total pension liability   70.0%
"""

_SIZE, _LEADING = 8.5, 11


def page(*parts, head=HEAD):
    return "\n".join(
        [head, *(textwrap.dedent(part).strip("\n") + "\n" if part.startswith("\n") else part for part in parts)]
    )


def write_pdf(path, *pages, turned=False, width=612, trailer=""):
    """Each page is text, or a pair of text and an image that is set below it."""
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"",
        b"<</Type/Font/Subtype/Type1/BaseFont/Courier/Encoding/WinAnsiEncoding>>",
    ]
    kids = []
    for content in pages:
        text, image = content if isinstance(content, tuple) else (content, None)
        lines = (line.replace("(", r"\(").replace(")", r"\)") for line in text.split("\n"))
        drawing = f"BT /F {_SIZE} Tf {_LEADING} TL 40 760 Td {' '.join(f'({line}) Tj T*' for line in lines)} ET"
        pictures = ""
        if image:
            jpeg = io.BytesIO()
            image.convert("L").save(jpeg, "JPEG", quality=90)
            described = (
                f"/Subtype/Image/Width {image.width}/Height {image.height}/ColorSpace/DeviceGray/BitsPerComponent 8"
            )
            objects.append(_stream(jpeg.getvalue(), described + "/Filter/DCTDecode"))
            height = width * image.height / image.width
            top = 760 - _LEADING * (text.count("\n") + 1) if text else 792
            drawing += f" q {width} 0 0 {height} 0 {top - height} cm /I Do Q"
            pictures = f"/XObject<</I {len(objects)} 0 R>>"
        objects.append(_stream((f"0 1 -1 0 792 0 cm {drawing}" if turned else drawing).encode("cp1252")))
        size = f"792 {width}" if turned else f"{width} 792"
        resources = f"/Resources<</Font<</F 3 0 R>>{pictures}>>"
        objects.append(
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 {size}]{resources}/Contents {len(objects)} 0 R>>".encode()
        )
        kids.append(f"{len(objects)} 0 R")
    objects[1] = f"<</Type/Pages/Count {len(kids)}/Kids[{' '.join(kids)}]>>".encode()
    body, places = b"%PDF-1.4\n", []
    for number, content in enumerate(objects, 1):
        places.append(f"{len(body):010} 00000 n \n")
        body += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    index = f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n{''.join(places)}"
    end = f"trailer\n<</Size {len(objects) + 1}/Root 1 0 R{trailer}>>\nstartxref\n{len(body)}\n%%EOF\n"
    path.write_bytes(body + (index + end).encode())
    return path


def picture(folder, text, height=792):
    """The top `height` points of a page with this text, as a scanner would see them."""
    with pdfium.PdfDocument(write_pdf(folder / "original.tmp", text)) as document:
        image = document[0].render(scale=4).to_pil().copy()
    return image.crop((0, 0, image.width, 4 * height))


def _stream(data, entries=""):
    return b"<</Length %d%s>>\nstream\n%s\nendstream" % (len(data), entries.encode(), data)
