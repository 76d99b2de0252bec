"""plan.html: one self-contained page on which to choose a layout from a front."""

import base64

import numpy as np

from ..qap.layout import Front
from .drawing import draw
from .pages import render_page


def plan_page(front: Front, title: str) -> str:
    assert front.scene
    places = np.argsort(front.permutations, axis=1)[:, : len(front.facilities)]
    data = {
        "locations": front.locations,
        "facilities": front.facilities,
        "objectives": front.objectives,
        "costs": front.costs.tolist(),
        "places": base64.b64encode(places.astype("<u2").tobytes()).decode(),
        "scene": vars(front.scene) | {"points": None, "links": list(front.scene.links.values())},
        "drawing": vars(draw(front)),
    }
    return render_page("plan.html", title=title, front=front, data=data)
