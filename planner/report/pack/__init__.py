"""The board pack: its sections in no format, and the page and workbook made from them."""
