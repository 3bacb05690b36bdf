"""The ids of the Galaxy page's own parts. The stage, toolbar and status line take theirs from `..ids`."""

# Stores
KEY = "galaxy-key"
STARTED = "galaxy-started"  # Dash runs a callback for a new page only if it has an output there
COMMAND = "galaxy-command"
REPLY = "galaxy-reply"
SCENE = "galaxy-scene"  # the pictures and their captions; sent only when they change
FRAME = "galaxy-frame"  # where everything is
SHOWN = "galaxy-shown"  # the versions of those two
CHOSEN = "galaxy-chosen"  # the word or picture of the Item tab
BROWSED = "galaxy-browsed"  # the selection of the Pictures tab
LIT = "galaxy-lit"  # its rows

QUERY = "galaxy-query"
WORDS_FROM = "galaxy-words-from"
STAR_NAMES = "galaxy-star-names"
NOTICE = "galaxy-notice"
RING = "galaxy-ring"
OVERVIEW = "galaxy-overview"
ITEM = "galaxy-item"
BROWSER = "galaxy-browser"
