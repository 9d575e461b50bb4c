"""The limits on users' files. docs/text.md and docs/search-files.md give the reason for each."""

LINE_BYTES = 2**24
GZIP_FREE_BYTES = 2**24  # gzip may unpack to this much, plus GZIP_RATIO times its own size
GZIP_RATIO = 250
RECORD_BYTES = 2**24  # a row of a text table, which may span lines
COLUMNS = 2**14  # of `--as rows`
NESTING = 100
TITLE_LINES = 20
HASH_BITS = 2**16  # of a hash that is written as text
DECIMAL_BITS = 2**13
FIELDS = 2**17  # in a row of a hash list or of a table of numbers
COMMENT_LINES = 1000  # above its first row
KEYS = 64  # of a row such as `hash=1f,name=a`; later ones are ignored
IMAGE_PIXELS = 2**27
