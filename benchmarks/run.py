"""Measure the package beside its peers, on one thread, and print one table.

    pip install ".[benchmark]"
    python benchmarks/run.py [SECTION ...]

Our rows start from a fresh UTC Time and an empty cache, with the bundled EOP and its
tides, unless they say "warm". A peer is timed on a sample and compared per epoch.
"""

import argparse
import statistics
import subprocess
import sys
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor

from harness import best, cold, dates, sample, utc, warm  # isort: skip

import erfa
import numpy as np
import peers
from astropy import coordinates as coord
from astropy import units as u
from astropy.coordinates.erfa_astrom import ErfaAstromInterpolator, erfa_astrom

import astropy_earthrot as er

UAS = np.pi / 648e9
SAMPLE = 2000
VARIANTS = {
    "equinox path": {"path": "equinox"},
    "IAU2000A": {"model": "IAU2000A"},
    "IAU2000B": {"model": "IAU2000B"},
    "IAU1980": {"model": "IAU1980"},
}
SITE = coord.EarthLocation(-70.4 * u.deg, -24.6 * u.deg, 2600 * u.m)
ROW = "{:<44} {:>9} {:>22} {:>9} {:>8} {:>9}"


def duration(seconds):
    unit, size = next(
        (n, s)
        for n, s in (("s", 1), ("ms", 1e-3), ("us", 1e-6), ("ns", 0))
        if seconds >= s * 0.9995
    )
    return f"{seconds / (size or 1e-9):.3g} {unit}"


def row(work, seconds, peer="", peer_seconds=None, target=None, error=""):
    against = ratio = goal = ""
    if peer_seconds is not None:
        against, times = f"{peer} {duration(peer_seconds)}", peer_seconds / seconds
        ratio = f"{times:.3g}x"
        goal = "" if target is None else f"{target:.3g}x" + " MISS" * (times < target)
    print(
        ROW.format(work, duration(seconds), against, ratio, goal, error).rstrip(),
        flush=True,
    )


def per_epoch(contender, mjd, **keywords):
    return best(lambda: contender(mjd, **keywords)) / mjd.size


def error_uas(matrices, mjd):
    return f"{abs(matrices - peers.reference(mjd)).max() / UAS:.3g}".replace("e+0", "e")


def libraries():
    """Matrices for the same epochs by every library, with their errors."""
    # Whole 1/1024ths of a day, which every library's type of time holds exactly.
    mjd = np.round(dates(10**6, "30 years") * 1024) / 1024
    few = sample(mjd, SAMPLE)
    oracle = per_epoch(peers.erfa_c2t06a, few)
    for name, keywords in {"CIO path": {}, **VARIANTS}.items():
        error = error_uas(sample(peers.ours(mjd, **keywords)(), SAMPLE), few)
        seconds = per_epoch(peers.ours, mjd, **keywords)
        row(
            f"1e6 matrices, 30 years: ours, {name}",
            seconds,
            "ERFA",
            oracle,
            None,
            error,
        )
    for name, timed, matrices in [
        ("ERFA c2t06a", peers.erfa_c2t06a, None),
        ("Astropy", peers.astropy, peers.astropy_matrices),
        ("Skyfield", peers.skyfield, None),
        ("satkit", peers.satkit, peers.satkit_matrices),
        ("brahe", peers.brahe, None),
    ]:
        try:
            error = error_uas(matrices(few) if matrices else timed(few)(), few)
        except ImportError:
            print(f"  {name} is not installed")
        else:
            row(f"  {name}", per_epoch(timed, few), "ERFA", oracle, None, error)
    row(
        "  floor: write, one sine and cosine",
        per_epoch(peers.floor, mjd),
        "ERFA",
        oracle,
    )


def matrices():
    """Matrices against ERFA, however the epochs lie."""
    for size, span, shuffled, target in [
        (10**6, "one night", False, 120),
        (10**6, "30 years", False, 80),
        (10**6, "30 years", True, 60),
        (10**4, "400 years", True, 6),
    ]:
        mjd = dates(size, span, shuffled=shuffled)
        oracle = per_epoch(peers.erfa_c2t06a, sample(mjd, SAMPLE))
        work = f"1e{np.log10(size):.0f} matrices, {span}" + ", shuffled" * shuffled
        row(work, per_epoch(peers.ours, mjd), "ERFA", oracle, target)
        for name, keywords in VARIANTS.items():
            row(
                f"  {name}",
                per_epoch(peers.ours, mjd, **keywords),
                "ERFA",
                oracle,
                target / 1.5,
            )


def satellite(time):
    ones = np.ones((3, *time.shape))
    velocity = coord.CartesianDifferential(4 * ones * u.km / u.s)
    data = coord.CartesianRepresentation(4000 * ones * u.km, differentials=velocity)
    return coord.SkyCoord(coord.GCRS(data, obstime=time))


def states(mjd, frame):
    def prepare():
        point = satellite(utc(mjd))
        peers.clear_caches()
        return lambda: point.transform_to(frame)

    return best(prepare) / mjd.size


def skycoord():
    """Positions and velocities through SkyCoord."""
    for span in "one year", "30 years":
        mjd = dates(10**5, span)
        plain = states(sample(mjd, SAMPLE), coord.ITRS())
        row(
            f"1e5 SkyCoord states, {span}",
            states(mjd, er.ITRF()),
            "Astropy",
            plain,
            300,
        )
        for name, keywords in VARIANTS.items():
            with er.settings(**keywords):
                row(f"  {name}", states(mjd, er.ITRF()), "Astropy", plain, 200)


def scalars():
    """One epoch a call."""
    now = utc(59000.3)
    point = coord.SkyCoord(
        coord.GCRS(satellite(now).data.without_differentials(), obstime=now)
    )
    ours, theirs = er.ITRF(), coord.ITRS()
    plain = warm(lambda: point.transform_to(theirs), 50)
    row(
        "One SkyCoord, warm",
        warm(lambda: point.transform_to(ours), 50),
        "Astropy",
        plain,
        2,
    )

    steps = [utc(59000.3 + k / 1440) for k in range(1000)]
    dates_ = [(t.jd1, t.jd2) * 2 for t in steps]
    oracle = warm(lambda: [erfa.c2t06a(*d, 1e-6, 1e-6) for d in dates_], 1) / len(steps)
    for name, keywords in {"": {}, **VARIANTS}.items():
        seconds = warm(
            lambda k=keywords: [
                er.rotation("GCRS", "ITRS", t, **k).matrix for t in steps
            ],
            1,
        )
        work, target = (
            (f"  {name}", 0.5 / 1.5) if name else ("One matrix a call, warm", 0.5)
        )
        row(work, seconds / len(steps), "ERFA", oracle, target)


def enabled():
    """Astropy's own interface, inside enable()."""
    star = coord.SkyCoord(83.6 * u.deg, -42.0 * u.deg)

    def to_itrs(time):
        point = coord.GCRS(
            coord.CartesianRepresentation([4, 5, 3] * u.Mm), obstime=time
        )
        return point.transform_to(coord.ITRS(obstime=time))

    def to_altaz(time):
        return star.transform_to(coord.AltAz(obstime=time, location=SITE))

    for span in "one night", "one year":
        mjd = dates(10**5, span)
        for name, work, target in [
            ("GCRS to ITRS", to_itrs, 30),
            ("sidereal time", lambda time: time.sidereal_time("apparent", SITE), 30),
            ("star to AltAz", to_altaz, 15),
        ]:
            plain = cold(work, sample(mjd, SAMPLE))
            with er.enable():
                row(
                    f"enable(): {name}, 1e5, {span}",
                    cold(work, mjd),
                    "Astropy",
                    plain,
                    target,
                )
        exact = to_altaz(utc(sample(mjd, SAMPLE)))
        with erfa_astrom.set(ErfaAstromInterpolator(300 * u.s)):
            error = (
                to_altaz(utc(sample(mjd, SAMPLE)))
                .separation(exact)
                .max()
                .to_value(u.uas)
            )
            seconds = cold(to_altaz, mjd, repeat=1)
        row(
            "  Astropy's interpolator, 300 s",
            seconds,
            "Astropy",
            plain,
            None,
            f"{error:.3g}",
        )


def in_process(setup, statement):
    """Return the median seconds of a statement in a new interpreter."""
    timed = f"start = time.perf_counter()\n{statement}"
    code = f"{setup}\nimport time\n{timed}\nprint(time.perf_counter() - start)"
    runs = (subprocess.check_output([sys.executable, "-c", code]) for _ in range(5))
    return statistics.median(map(float, runs))


def startup():
    """Fresh processes."""
    offline = (
        "from astropy.utils import iers\n"
        "iers.conf.auto_download, iers.conf.auto_max_age = False, None"
    )
    now = "from astropy.time import Time\nnow = Time('2020-01-01')"
    plain = in_process(
        "", f"{offline}\n{now}\nnow.sidereal_time('apparent', 'greenwich')"
    )
    ours = in_process(
        "", f"import astropy_earthrot as er\n{now}\ner.apparent_sidereal_time(now)"
    )
    row("Import to first sidereal time", ours, "Astropy", plain, 1.5)
    added = in_process("import astropy.coordinates", "import astropy_earthrot")
    row("Import, after astropy.coordinates", added, "limit", 0.05, 1)
    first = in_process("import astropy_earthrot as er", "er.EOP.bundled()")
    row("First EOP.bundled()", first, "limit", 0.15, 1)


def scaling():
    """Ten million epochs, and two threads."""
    small, large = (per_epoch(peers.ours, dates(n, "30 years")) for n in (10**6, 10**7))
    row("1e7 matrices, 30 years", large, "ours at 1e6", small, 1 / 1.3)

    turn = er.rotation("GCRS", "ITRS", utc(dates(10**7, "30 years", shuffled=True)))
    vectors = np.ones((10**7, 3))
    tracemalloc.start()
    result = turn.apply(vectors)
    extra = (tracemalloc.get_traced_memory()[1] - result.nbytes) / 1e6
    tracemalloc.stop()
    print(
        ROW.format(
            "apply on 1e7, shuffled: working memory",
            f"{extra:.0f} MB",
            "limit 300 MB",
            "",
            "MISS" * (extra > 300),
            "",
        ).rstrip()
    )

    def threads(count):
        jobs = [peers.ours(dates(10**6, "30 years") + k) for k in range(2)]
        return lambda: list(ThreadPoolExecutor(count).map(lambda job: job(), jobs))

    # A shared host lends its second core unevenly, so take turns and use the medians.
    turns = [[best(lambda n=n: threads(n), 1) for n in (1, 2)] for _ in range(9)]
    one, two = np.median(turns, axis=0) / 2e6
    row("Two arrays of 1e6 on two threads", two, "one thread", one)


SECTIONS = {
    f.__name__: f
    for f in (libraries, matrices, skycoord, scalars, enabled, startup, scaling)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS)
    )
    chosen = parser.parse_args().sections or SECTIONS
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(
            f"unknown sections {sorted(unknown)}; accepted: {', '.join(SECTIONS)}"
        )
    warnings.simplefilter(
        "ignore", erfa.ErfaWarning
    )  # Years before 1960 are "dubious".
    print(ROW.format("Work", "Time", "Against", "Ratio", "Target", "Error/uas"))
    for section in chosen:
        SECTIONS[section]()
