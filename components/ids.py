"""The ids that components, callbacks and the scripts in `assets` share."""

# Every page
LOCATION = "location"  # store: the address at which the page was loaded
PAGE = "page"
OPENING = "opening"  # store: the job that is reading the collection
OPENING_POLL = "opening-poll"
OPENING_PROGRESS = "opening-progress"
OPENED = "opened"  # store: that job, once it has ended badly
READY = "ready"  # store: set once there is a map to show
CANCEL = "cancel"  # store: the job to stop

# The home page
LIBRARY = "library"
LIBRARY_POLL = "library-poll"

# The map's stores
PLACE = "place"  # which exploration and step this page shows
COMMAND = "command"  # what the user has just asked for
REPLY = "reply"  # how that is going
SCENE = "scene"  # the items; sent only when they change
SCENE_VERSION = "scene-version"
FRAME = "frame"  # where the items are, and in which colours
CHOSEN = "chosen"
LASSOED = "lassoed"
PANEL_REQUEST = "panel-request"
CONFIGURED = "configured"  # empty: Dash starts no callback on a new page unless it has an output

# The map's controls
LEARNER = "learner"
LEARNER_MENU = "learner-menu"
UPDATE = "update"
UNDO = "undo"
REDO = "redo"
RESET = "reset"
SHOW_ME = "show-me"
FOUND = "found"
COLOUR = "colour"
OPTIONS = "options"
SIZE = "size"
FAN_OUT = "fan-out"
SHOW = "show"
MODEL = "model"
METHOD = "method"
ADD = "add"

# The map
STAGE = "stage"
PLOT = "plot"  # holds the graph, once the items are on screen
GRAPH = "graph"
READING_KEY = "reading-key"  # store: the map, while it shows only a sample of a big folder
READING_POLL = "reading-poll"
READING_PROGRESS = "reading-progress"
READ = "read"  # store: set once the rest has been read
NOTICE = "notice"
TOOLTIP = "tooltip"
SIZE_LEGEND = "size-legend"
HINT = "hint"
CLEAR = "clear"
OFFER = "offer"
LINE_LEGEND = "line-legend"
MEASURES = "measures"

# The side panel
TAB = "tab"  # store: the name of the open tab
TAB_PANEL = "tab-panel"
PANEL = "panel"
CHANGED = "changed"
CHANGED_REQUEST = "changed-request"
PARAMETERS = "parameters"
SLIDERS = "sliders"
SLIDER_SEARCH = "slider-search"
SLIDER_ORDER = "slider-order"

# The data view
DATA_TOGGLE = "data-toggle"
DATA_VIEW = "data-view"
DATA_REQUEST = "data-request"
GRID = "grid"

# The Gallery and the Results. `assets/review` builds the rest of the first.
GALLERY = "gallery-settings"  # store
RESULTS = "results"
RESULTS_KEY = "results-key"  # store: the map
RESULTS_FILTER = "results-filter"  # store: the filter, as JSON
RESULTS_FOLLOWED = "results-followed"  # store: the keys of the map's questions
RESULTS_NEWS = (
    "results-news"  # store: their latest steps, and the question that the address asks to cross with
)
BY = "by"
ALSO = "also"
REPLICATE = "replicate"
BLOCK = "block"
PAIR = "pair"
FIRST = "first"
SECOND = "second"
ONE = "one"
OTHER = "other"
AGREEMENT = "agreement"
