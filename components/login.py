"""The pages that a stranger sees. They are plain HTML, because Dash itself needs a login."""

from markupsafe import Markup

PAGE = Markup("""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Steermap</title>
<link rel="icon" href="{root}assets/logo.svg">
<link rel="stylesheet" href="{root}bootstrap/css/bootstrap.min.css">
<link rel="stylesheet" href="{root}assets/base.css">
<link rel="stylesheet" href="{root}assets/door.css">
<script src="{root}assets/theme.js"></script>
</head>
<body><main id="page" class="door"><div><img src="{root}assets/logo.svg" alt="">{content}</div></main></body>
</html>""")
LOGIN = Markup("""<h1>Steermap</h1>
<p>{advice}</p>
<form method="post">
<input class="form-control" type="password" name="password" aria-label="{secret}" placeholder="{secret}"
 autocomplete="current-password" required autofocus>
<button class="primary">Sign in</button>
</form>
<p role="alert">{complaint}</p>""")


def login_page(root: str, complaint: str, *, by_token: bool, was_guest: bool) -> str:
    advice = (
        "Open the link that Steermap printed when it started, or paste its token."
        if by_token
        else "Sign in with your team's password."
    )
    if was_guest:
        advice = f"Your guest link has been revoked; ask for a new one. On the team? {advice}"
    content = LOGIN.format(advice=advice, secret="Token" if by_token else "Password", complaint=complaint)
    return PAGE.format(root=root, content=content)


def refusal_page(root: str, reason: str) -> str:
    return PAGE.format(root=root, content=Markup("<h1>This link does not open</h1><p>{}</p>").format(reason))
