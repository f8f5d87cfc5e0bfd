"""How to add an extra, to an eegterm that came from no package index."""

import json


def install_advice(extra: str) -> str:
    from importlib import metadata

    try:
        origin = json.loads(metadata.distribution("eegterm").read_text("direct_url.json") or "{}")
    except (metadata.PackageNotFoundError, ValueError):
        origin = {}
    if "url" not in origin or "dir_info" in origin:
        return f'Install it from the checkout with: pip install ".[{extra}]"'
    url = origin["url"]
    if "vcs_info" in origin:  # An older pip wants a host here.
        source = origin["vcs_info"]
        url = f"{source['vcs']}+{url.replace('file:///', 'file://localhost/')}@{source['commit_id']}"
    return f'Install it with: pip install "eegterm[{extra}] @ {url}"'
