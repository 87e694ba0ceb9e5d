"""The one reader of tables: CSV and workbooks, as people save them."""
