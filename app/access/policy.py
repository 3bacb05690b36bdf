"""All that anyone but the team may reach. A route or callback that is not named here is closed to them.

What is open to guests is still confined to the maps of their links, and to what each link allows,
by `core/workspace/guests.py`.
"""

PUBLIC_ENDPOINTS = frozenset({"health", "auth.login", "auth.logout", "auth.guest_link"})
PUBLIC_FILES = frozenset(  # those of the login page
    {
        "/assets/base.css",
        "/assets/door.css",
        "/assets/logo.svg",
        "/assets/theme.js",
        "/bootstrap/css/bootstrap.min.css",
    }
)

CALLBACK_ENDPOINT = "/_dash-update-component"
CALLBACK_KEYS = frozenset({"output", "outputs", "inputs", "state", "changedPropIds", "parsedChangedPropsIds"})
GUEST_ENDPOINTS = frozenset(
    {
        # The empty page and its scripts
        "/",
        "/<path:path>",
        "/_dash-component-suites/<string:package_name>/<path:fingerprinted_path>",
        "/_dash-dependencies",
        "/_dash-layout",
        "_dash_assets.static",
        "bootstrap.static",
        # Their map
        "exports.lassoed",
        "exports.table",
        "maps.news",
        "media.its_subject",
        "media.patch",
        "media.picture",
        "media.saliency",
        "media.saliency_thumbnails",
        "media.shift",
        "media.thumbnail",
        "media.many_thumbnails",
        "media.values",
        "results.take_away",
        "review.choices",
        "review.fields",
        "review.next_tiles",
        "review.shown",
        "review.take_step",
        "sources.reading",
    }
)
GUEST_CALLBACKS = frozenset(  # by module, below `app/pages`, and function
    {
        "channel.cancel",
        "map.dispatch.run",
        "map.panel.show_changed",
        "map.panel.show_tab",
        "map.views.follow_reading",
        "map.views.show_data",
        "map.views.show_step",
        "results.keep_design",
        "results.offer_values",
        "results.show_agreement",
        "results.show_results",
        "shell.follow_opening",
        "shell.show_page",
    }
)
GUEST_PAGES = frozenset({"", "gallery", "results"})
