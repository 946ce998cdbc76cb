"""The list of methods. Within a model, a call takes the first that accepts it."""

from sphstudy._methods import (
    bispherical,
    coupled,
    general,
    judges,
    modes,
    patterns,
    quasistatic,
    sphere,
)
from sphstudy._methods.method import FULL_WAVE, QUASISTATIC, Method
from sphstudy._scene.scene import Feature as F

_ANY_PARTICLE = {F.LAYERED, F.NONLOCAL}
_ANY_PLACE = {F.POINT, F.TILTED}
_EVERYTHING = set(F) - {F.CHARGE}
_PATTERNS = _ANY_PARTICLE | {F.WAVE, F.TILTED, F.MAGNETIC}

METHODS = (
    Method(
        QUASISTATIC,
        _ANY_PARTICLE | _ANY_PLACE,
        quasistatic.review_rates,
        {
            "decay_rate": quasistatic.solve_decay_rate,
            "emission": quasistatic.solve_emission,
            "self_field": quasistatic.solve_self_field,
        },
        {"decay_rate": judges.DECAY_RATE, "emission": judges.EMISSION},
    ),
    Method(
        QUASISTATIC,
        {F.CHARGE},
        quasistatic.review_fields,
        {"potential": quasistatic.solve_potential, "field": quasistatic.solve_field},
        {"field": judges.FIELD},
    ),
    Method(
        QUASISTATIC,
        {F.NEIGHBOUR},
        bispherical.review,
        {
            "decay_rate": bispherical.solve_decay_rate,
            "emission": bispherical.solve_emission,
            "self_field": bispherical.solve_self_field,
        },
    ),
    Method(
        QUASISTATIC,
        {F.SUBSTRATE},
        bispherical.review,
        {"decay_rate": bispherical.solve_decay_rate, "self_field": bispherical.solve_self_field},
        {"decay_rate": judges.MIRROR},
    ),
    Method(
        FULL_WAVE,
        _ANY_PARTICLE | _ANY_PLACE | {F.INSIDE, F.MAGNETIC},
        sphere.review_rates,
        {"decay_rate": sphere.solve_decay_rate, "emission": sphere.solve_emission},
    ),
    Method(
        FULL_WAVE,
        _ANY_PARTICLE | {F.WAVE, F.TILTED},
        sphere.review_cross_sections,
        {"cross_sections": sphere.solve_cross_sections},
    ),
    Method(
        FULL_WAVE,
        _EVERYTHING - {F.NEIGHBOUR, F.SUBSTRATE},
        sphere.review_field,
        {"field": general.solve_field, "green": general.solve_green},
    ),
    Method(
        FULL_WAVE,
        _PATTERNS | {F.OBJECTIVE},
        patterns.review_collected,
        {"cross_sections": patterns.solve_cross_sections, "emission": patterns.solve_emission},
    ),
    Method(
        FULL_WAVE, _PATTERNS, patterns.review_far_field, {"far_field": patterns.solve_far_field}
    ),
    Method(
        FULL_WAVE, _PATTERNS, patterns.review_multipoles, {"multipoles": patterns.solve_multipoles}
    ),
    Method(
        FULL_WAVE,
        _ANY_PARTICLE | {F.WAVE, F.TILTED},
        sphere.review_enhancement,
        {"enhancement": sphere.solve_enhancement},
    ),
    Method(
        FULL_WAVE,
        _ANY_PLACE | {F.NO_PARTICLE, F.SUBSTRATE, F.FILMS, F.MAGNETIC},
        coupled.review,
        {"decay_rate": general.solve_planar_decay_rate, "emission": general.solve_planar_emission},
        needs={F.NO_PARTICLE},
    ),
    Method(
        FULL_WAVE,
        _EVERYTHING,
        coupled.review,
        {
            "decay_rate": general.solve_decay_rate,
            "emission": general.solve_emission,
            "field": general.solve_field,
            "green": general.solve_green,
            "far_field": general.solve_far_field,
        },
    ),
    Method(
        FULL_WAVE,
        _EVERYTHING - {F.NO_PARTICLE},
        coupled.review,
        {"cross_sections": general.solve_cross_sections, "enhancement": general.solve_enhancement},
    ),
    Method(
        FULL_WAVE,
        _ANY_PARTICLE | _ANY_PLACE | {F.INSIDE},
        modes.review_lone,
        {"resonances": modes.solve_lone},
    ),
    Method(
        FULL_WAVE,
        _ANY_PARTICLE | _ANY_PLACE | {F.INSIDE, F.NEIGHBOUR, F.SUBSTRATE, F.FILMS},
        modes.review_pair,
        {"resonances": modes.solve_pair},
    ),
)
