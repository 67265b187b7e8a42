"""Workbooks that openpyxl, odfpy and xlwt write locate Manifests and name places."""

import datetime
import json

import pandas
import xlwt
from test_gis_files import InScratchFolder

ENDS = ["xlsx", "ods"]


class Workbooks(InScratchFolder):
    def setUp(self) -> None:
        super().setUp()
        for name in ["12", "b"]:
            manifest = {
                "@context": "http://iiif.io/api/presentation/3/context.json",
                "id": f"https://example.org/{name}/manifest",
                "type": "Manifest",
                "label": {"en": [name]},
                "metadata": [{"label": {"en": ["Place"]}, "value": {"en": ["Mill Lane"]}}],
                "items": [],
            }
            (self.folder / f"{name}.json").write_text(json.dumps(manifest))

    def located(self, book: str, status: int = 0) -> tuple[list[tuple], str]:
        arguments = ["12.json", "b.json", "--csv", book, "-o", "out"]
        run = self.placegraph("locate", *arguments, status=status)
        rows = [
            (place["properties"]["label"], *place["geometry"]["coordinates"])
            for place in self.places("out")
        ]
        return rows, run.stderr

    def test_titles_merged_cells_and_several_sheets_are_read_as_they_look(self) -> None:
        index = pandas.MultiIndex.from_tuples([(12, 1), (12, 2)], names=["manifest", "number"])
        first = pandas.DataFrame(
            [[38.123456789, -9.14, "Sé & <Paço>"], [1e-5, "8,5", datetime.date(1931, 5, 1)]],
            index=index,
            columns=["lat", "lon", "label"],
        )
        second = pandas.DataFrame({"id": ["b"], "label": ["Quay"], "lon": [3], "lat": [4]})
        for end in ENDS:
            with self.subTest(end):
                with pandas.ExcelWriter(self.folder / f"a.{end}") as book:
                    pandas.DataFrame({"Read me": ["first"]}).to_excel(book, sheet_name="Notes")
                    first.to_excel(book, sheet_name="Maps", startrow=3, startcol=1)
                    second.to_excel(book, sheet_name="More", index=False)
                rows, messages = self.located(f"a.{end}")
                expected = [("Sé & <Paço>", -9.14, 38.123456789), ("1931-05-01", 8.5, 1e-5)]
                self.assertCountEqual(rows, [*expected, ("Quay", 3, 4)])
                self.assertIn("the sheet `Notes` is not read", messages)

    def test_two_rows_of_headings_are_read_and_a_hidden_sheet_is_not(self) -> None:
        rows = [["Survey"], ["manifest", "Coordinates"], [None, "lat", "lon"], ["b", 1, 2], [12, 5]]
        with pandas.ExcelWriter(self.folder / "a.xlsx") as book:
            for name in ["Old", "New"]:
                pandas.DataFrame(rows).to_excel(book, sheet_name=name, index=False, header=False)
                for cells in ["A1:C1", "A2:A3", "B2:C2", "B5:C5"]:
                    book.sheets[name].merge_cells(cells)
            book.sheets["Old"].sheet_state = "hidden"
        found, messages = self.located("a.xlsx", status=1)
        self.assertEqual(found, [("b", 2, 1)])
        self.assertIn("`Old` is not read: it is hidden", messages)
        self.assertIn("a.xlsx[New]:5", messages)

    def test_an_old_xls_file_is_read_with_its_formats_and_merged_cells(self) -> None:
        book = xlwt.Workbook()
        sheet = book.add_sheet("Maps")
        for column, heading in enumerate(["id", "lat", "lon", "label"]):
            sheet.write(0, column, heading)
        sheet.write_merge(1, 2, 0, 0, "b")
        rows = [
            [(38.123456789, "0.0"), (9, '0" W"'), (12.1, "0.00")],
            [(1.8229166666666667, "[h]:mm"), (8.5, "General"), (11444, "d/m/yy")],
        ]
        for line, cells in enumerate(rows, 1):
            for column, (value, code) in enumerate(cells, 1):
                sheet.write(line, column, value, xlwt.easyxf(num_format_str=code))
        book.save(self.folder / "a.xls")
        found, _ = self.located("a.xls")
        self.assertEqual(found, [("12.10", -9, 38.123456789), ("1931-05-01", 8.5, 43.75)])

    def test_a_workbook_is_a_gazetteer(self) -> None:
        streets = pandas.DataFrame({"Name": ["Mill Lane"], "Lat": [52.25], "Long": [0.125]})
        for end in ENDS:
            streets.to_excel(self.folder / f"a.{end}", startrow=2)
            (place,) = self.places("b.json", "--gazetteer", f"a.{end}")
            self.assertEqual(place["geometry"]["coordinates"], [0.125, 52.25])
