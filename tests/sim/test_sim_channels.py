"""The channels' statistics, against formulas and against direct simulations written out here."""

import math

import numpy as np
import pytest

import mdrs
from mdrs import sim
from mdrs.sim import _sampling


def assert_rate(events, p):
    """Independent events occur at rate p, within five standard deviations."""
    assert abs(np.mean(events) - p) <= 5 * math.sqrt(p * (1 - p)) / math.sqrt(np.size(events))


def send(channel, q, rng, shape=(500, 400)):
    code = mdrs.Code(q, shape=(4,), d=2)
    sent = rng.integers(0, q, shape, code.field.dtype)
    kept = sent.copy()
    received, erased = channel(sent, code, rng)
    assert np.array_equal(sent, kept)
    assert received.dtype == sent.dtype and received.shape == shape and received.max() < q
    return sent, received, erased


def bits_of(symbols, width):
    return (symbols[..., None] >> np.arange(width)) & 1


@pytest.mark.parametrize("q", [2, 5, 16, 256, 257, 1024, 65536])
def test_messages_are_uniform(q, rng):
    symbols = _sampling.random_symbols(rng, mdrs.Field(q), (1001, 999))
    counts = np.bincount(symbols.ravel(), minlength=q)
    expected = symbols.size / q
    assert len(counts) == q
    assert abs(((counts - expected) ** 2 / expected).sum() - (q - 1)) < 6 * math.sqrt(2 * q)


@pytest.mark.parametrize("p", [0.02, 0.25, 0.6])
@pytest.mark.parametrize("draws", [None, 1])
def test_every_position_is_hit_equally_often(p, draws, rng, monkeypatch):
    if draws:  # Make every first guess too few.
        monkeypatch.setattr(_sampling, "_enough", lambda expected: draws)
    hit = np.zeros((3000, 9), bool)
    for row in hit:
        row[_sampling.hits(rng, 9, p)] = True
    for column in hit.T:
        assert_rate(column, p)


@pytest.mark.parametrize("q", [4, 7, 256, 65536])
@pytest.mark.parametrize("p", [0, 1e-320, 1e-3, 0.5, 1])
def test_symmetric(q, p, rng):
    sent, received, erased = send(sim.Symmetric(p), q, rng)
    assert erased is None
    assert_rate(sent != received, p)


def test_symmetric_errors_take_every_other_value_alike(rng):
    received, _ = sim.Symmetric(1)(np.full((100, 100), 3), mdrs.Code(5, ndim=1, d=2), rng)
    for value in (0, 1, 2, 4):
        assert_rate(received == value, 1 / 4)


def test_erasure(rng):
    sent, received, erased = send(sim.Erasure(0.1), 16, rng)
    assert_rate(erased, 0.1)
    assert np.array_equal(received, np.where(erased, 0, sent))


@pytest.mark.parametrize(("error", "erasure"), [(0.02, 0.1), (0, 0), (0.3, 0.7)])
def test_errors_and_erasures(error, erasure, rng):
    sent, received, erased = send(sim.ErrorsAndErasures(error, erasure), 9, rng)
    assert_rate(erased, erasure)
    assert_rate((sent != received) & ~erased, error)


@pytest.mark.parametrize("width", [3, 8, 12])
def test_binary_symmetric(width, rng):
    sent, received, _ = send(sim.BinarySymmetric(0.1), 2**width, rng)
    for plane in bits_of(sent ^ received, width).reshape(-1, width).T:
        assert_rate(plane, 0.1)
    assert_rate(sent != received, 1 - 0.9**width)


@pytest.mark.parametrize("threshold", [0, 0.3, 1.2])
def test_awgn_matches_gaussian_noise(threshold, rng):
    sent, received, erased = send(sim.AWGN(2, threshold=threshold), 16, rng)
    assert (erased is None) == (threshold == 0)
    samples = 1 + rng.normal(0, math.sqrt(1 / (2 * 0.75 * 10**0.2)), (*sent.shape, 4))

    def outcomes(flipped, doubtful):
        return np.bincount((flipped.sum(axis=-1) + 5 * doubtful).ravel(), minlength=10)

    ours = outcomes(bits_of(sent ^ received, 4), False if erased is None else erased)
    direct = outcomes(samples < 0, (abs(samples) < threshold).any(axis=-1))
    assert (abs(ours - direct) <= 5 * np.sqrt(ours + direct)).all()


@pytest.mark.parametrize(("enter", "leave"), [(0.01, 0.2), (0.9, 0.8), (0.3, 1)])
@pytest.mark.parametrize("bits", [False, True])
@pytest.mark.parametrize("draws", [None, 1])
def test_bursts_are_a_markov_chain(enter, leave, bits, draws, rng, monkeypatch):
    if draws:
        monkeypatch.setattr(_sampling, "_enough", lambda expected: draws)
    sent, received, _ = send(sim.GilbertElliott(enter, leave, bad=1, bits=bits), 16, rng, (8000, 12))
    bad = bits_of(sent ^ received, 4).reshape(8000, -1) == 1 if bits else sent != received
    share = enter / (enter + leave)
    assert_rate(bad[:, 0], share)
    assert_rate(bad[:, -1], share)
    assert_rate(bad[:, 1:][~bad[:, :-1]], enter)
    assert_rate(~bad[:, 1:][bad[:, :-1]], leave)
    assert_rate(bad[1:, 0][bad[:-1, -1]], share)  # A burst does not run on into the next frame.


@pytest.mark.parametrize(("enter", "rate"), [(0, 0.05), (0.1, 0.05 * 0.75 + 0.4 * 0.25)])
def test_both_states_have_errors(enter, rate, rng):
    sent, received, _ = send(sim.GilbertElliott(enter, 0.3, bad=0.4, good=0.05), 7, rng, (50_000, 3))
    for column in (sent != received).T:
        assert_rate(column, rate)


@pytest.mark.parametrize(
    "channel", [sim.Symmetric(0.1), sim.Erasure(0.1), sim.AWGN(1), sim.GilbertElliott(0.1, 0.1)]
)
@pytest.mark.parametrize("shape", [(0, 16), (16,), (2, 3, 16)])
def test_any_batch_shape(channel, shape, rng):
    received, _ = channel(np.zeros(shape, np.uint8), mdrs.Code(4, ndim=2, d=4), rng)
    assert received.shape == shape


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: sim.Symmetric(1.5), ValueError, "p is 1.5"),
        (lambda: sim.Erasure(math.nan), ValueError, "p is nan"),
        (lambda: sim.BinarySymmetric("0.1"), TypeError, "p is '0.1'"),
        (lambda: sim.ErrorsAndErasures(0.6, 0.6), ValueError, "sum"),
        (lambda: sim.AWGN(3, threshold=-1), ValueError, "threshold is -1"),
        (lambda: sim.GilbertElliott(0.1, 0), ValueError, "leave is 0"),
        (lambda: sim.GilbertElliott(0.1, 0.1, bits=2), ValueError, "bits is 2"),
        (lambda: sim.Custom(0.1), TypeError, "channel is 0.1"),
        (lambda: sim.Custom(print, p="high"), TypeError, "p is 'high'"),
    ],
)
def test_bad_parameters(make, error, message):
    with pytest.raises(error, match=message):
        make()


@pytest.mark.parametrize(
    "channel", [sim.BinarySymmetric(0), sim.AWGN(9), sim.GilbertElliott(0, 1, bits=True)]
)
def test_bit_channels_refuse_odd_fields(channel):
    with pytest.raises(ValueError, match="power of 2, not 9"):
        sim.simulate(mdrs.Code(9, ndim=1, d=3), channel)
