"""However a simulation saved a flow, the same states come out."""

import re

import h5py
import numpy as np
import pytest
import scipy.io
import xarray as xr

from mzlib.errors import InputError
from mzlib.inputs import systems
from mzlib.inputs.settings import trials
from mzlib.inputs.settings.checking import SettingError, check_case
from mzlib.stages.full_order import run_full_order
from tests.flows import EQUATION, simulated

POINTS = 18


def built(folder, **settings):
    return systems.build(check_case(EQUATION | settings, folder))


def assert_read(problem, dimension=2, length=2 * np.pi, within=1e-12):
    _, time, states = simulated(dimension, length, 6)
    np.testing.assert_allclose(problem.observed.time, time, atol=1e-7)
    found = [problem.observed.states[index][: states.shape[1]] for index in range(len(time))]
    np.testing.assert_allclose(found, states, atol=within)
    assert problem.system.length == pytest.approx(length)
    assert problem.observed.states.doubts() == []


def fields(dimension=2, length=2 * np.pi):
    flow, time, states = simulated(dimension, length, 6)
    return time, flow.velocity(states, POINTS), flow.vorticity(states, POINTS)


@pytest.mark.parametrize(
    "order", ["tcxy", "tcyx", "txyc", "tyxc", "ctxy", "xyct", "xytc", "tcxyz", "tzyxc", "cyxzt"]
)
def test_unnamed_axes_of_a_velocity_in_any_usual_order(order, tmp_path):
    dimension = len(order) - 2
    time, velocity, _ = fields(dimension)
    np.savez(tmp_path / "u.npz", u=np.einsum(f"{'tcxyz'[: len(order)]}->{order}", velocity), t=time)
    assert_read(built(tmp_path, dimension=dimension, snapshots="u.npz"), dimension)


@pytest.mark.parametrize("order", ["txy", "tyx", "yxt"])
def test_the_equation_shows_the_axes_of_a_vorticity(order, tmp_path):
    time, _, vorticity = fields()
    scipy.io.savemat(tmp_path / "w.mat", {"w": np.einsum(f"txy->{order}", vorticity), "t": time})
    problem = built(tmp_path, snapshots="w.mat")
    assert_read(problem)
    assert ("y before x" in problem.notes["snapshots"]) == ("yx" in order)


def test_components_on_a_shifted_falling_grid_that_repeats_its_end(tmp_path):
    time, velocity, _ = fields(3, 3.0)
    places = np.arange(-5, POINTS - 4)
    grid = dict.fromkeys("xyz", places * 3.0 / POINTS)
    whole = velocity[np.ix_(range(len(time)), range(3), *[places % POINTS] * 3)]
    data = xr.Dataset(
        {name: (("time", *"xyz"), whole[:, at]) for at, name in enumerate("uvw")},
        {"time": time, **grid},
    )
    data["p"] = data.u**2
    data.isel(y=slice(None, None, -1)).transpose("time", *"zyx").to_netcdf(tmp_path / "dns.nc")
    assert_read(built(tmp_path, dimension=3, snapshots="dns.nc"), 3, 3.0)
    with pytest.raises(InputError, match=r"spans 3 × 3 × 3.*`length`"):
        built(tmp_path, dimension=3, snapshots="dns.nc", length=5)


def test_a_file_for_each_time_is_read_only_when_it_is_needed(tmp_path):
    time, velocity, _ = fields()
    for index, (when, each) in enumerate(zip(time, velocity, strict=True)):
        with h5py.File(tmp_path / f"out_{5 * index}.h5", "w") as file:
            file["fields/a"], file["fields/b"] = each.astype(np.float32)
            file["time"] = when
    snapshots = {"file": "out_*.h5", "values": ["fields/a", "fields/b"]}
    problem = built(tmp_path, snapshots=snapshots)
    assert_read(problem, within=1e-6)
    with h5py.File(tmp_path / "out_25.h5", "r+") as file:
        file["fields/b"][2, 3] = np.nan
    with pytest.raises(InputError, match=r"out_25\.h5:fields/b has NaN"):
        problem.observed.states[5]


def test_tables_of_vorticity_without_times_and_a_missing_one(tmp_path):
    _, _, vorticity = fields(length=4.0)
    for index, each in enumerate(vorticity):
        np.savetxt(tmp_path / f"w{index}.csv", each, delimiter=",")
    assert_read(built(tmp_path, snapshots="w*.csv", dt=0.025, length=4), length=4.0)
    with pytest.raises(InputError, match="no times were found"):
        built(tmp_path, snapshots="w*.csv")
    (tmp_path / "w3.csv").unlink()
    with pytest.raises(InputError, match="Add any that is missing"):
        built(tmp_path, snapshots="w*.csv", dt=0.025)


def test_restarts_runs_and_arrays_in_memory(tmp_path):
    time, velocity, _ = fields()
    np.savez_compressed(tmp_path / "part1.npz", u=velocity[:4], t=time[:4])
    np.savez(tmp_path / "part2.npz", u=velocity[3:], t=time[3:])
    assert_read(built(tmp_path, snapshots="part*.npz"))
    np.savez(tmp_path / "part2.npz", u=-velocity[3:], t=time[3:])
    with pytest.raises(InputError, match="must rise"):
        built(tmp_path, snapshots="part*.npz")
    np.save(tmp_path / "runs.npy", [0 * velocity, velocity])
    assert_read(built(tmp_path, snapshots={"file": "runs.npy", "run": 2}, dt=0.025))
    assert_read(built(tmp_path, snapshots={"values": velocity, "time": time}))
    labelled = xr.DataArray(velocity, {"t": time}, ("t", "component", "x", "y"))
    assert_read(built(tmp_path, snapshots=labelled.transpose("y", "t", "x", "component")))


def test_axes_that_cannot_be_told_apart_must_be_named(tmp_path):
    flow, time, states = simulated(2, 2 * np.pi, POINTS - 1)
    snapshots = {"values": np.moveaxis(flow.vorticity(states, POINTS), 0, -1), "time": time}
    with pytest.raises(InputError, match="Name them with `axes`"):
        built(tmp_path, snapshots=snapshots)
    problem = built(tmp_path, snapshots=snapshots | {"axes": ["x", "y", "time"]})
    np.testing.assert_allclose(problem.observed.states[9], states[9], atol=1e-12)
    with pytest.raises(InputError, match="not 18 snapshots of a flow in 3 dimensions"):
        built(tmp_path, snapshots=snapshots, dimension=3)


def test_a_start_as_a_list_an_array_or_a_file(tmp_path):
    _, velocity, vorticity = fields()
    np.savez(tmp_path / "start.npz", a=velocity[0, 0], b=velocity[0, 1], omega=vorticity[0])
    for initial in (
        velocity[0].tolist(),
        velocity[0].T,
        vorticity[0],
        "start.npz:a,b",
        "start.npz",
    ):
        problem = built(tmp_path, initial=initial, n=8, dt=0.1, t_final=1)
        np.testing.assert_allclose(problem.start, simulated(2, 2 * np.pi, 6)[2][0], atol=1e-12)
        assert problem.warnings == []


def start_from(folder, name="start.npz", **settings):
    return built(folder, initial=name, n=8, dt=0.1, t_final=1, **settings)


@pytest.mark.parametrize("form", ["ij", "xy", "faces", "xC"])
def test_meshes_faces_and_other_names_give_the_box_and_the_order(form, tmp_path):
    vorticity, x = fields(length=4.0)[2][0], np.arange(POINTS) * 4 / POINTS
    np.savez(tmp_path / "plain.npz", w=vorticity, x=x, y=x)
    if form == "xC":
        data = xr.DataArray(vorticity.T, {"yC": x, "xC": x}, ("yC", "xC"), name="w")
        data.to_netcdf(tmp_path / "start.npz", engine="netcdf4")
    elif form == "faces":
        faces = np.r_[x, 4] - 2 / POINTS
        np.savez(tmp_path / "start.npz", w=vorticity, x=faces, y=faces)
    else:
        mesh = dict(zip("XY", np.meshgrid(x, x, indexing=form), strict=True))
        np.savez(tmp_path / "start.npz", w=vorticity if form == "ij" else vorticity.T, **mesh)
    found = start_from(tmp_path)
    assert found.system.length == pytest.approx(4)
    np.testing.assert_allclose(found.start, start_from(tmp_path, "plain.npz").start, atol=1e-12)


def test_an_unseen_run_keeps_the_box_of_the_calibrations_file(tmp_path):
    x = np.arange(POINTS) * 4 / POINTS
    np.savez(tmp_path / "start.npz", w=fields(length=4.0)[2][0], x=x, y=x)
    np.save(tmp_path / "bare.npy", fields(length=4.0)[2][3])
    closures = {"test": {"initial": ["random", "bare.npy", "start.npz"]}}
    settings = {"initial": "start.npz", "n": 8, "dt": 0.1, "t_final": 1, "closures": closures}
    case = check_case(EQUATION | settings, tmp_path)
    *others, same = trials.unseen_cases(case).values()
    assert [systems.build(other.case).system.length for other in others] == pytest.approx([4, 4])
    with pytest.raises(SettingError, match="repeats the run"):
        trials.require_unseen(case, same)
    wider = trials.changed_case(case, {"initial": "random", "length": 7})
    assert systems.build(wider).system.length == 7


@pytest.mark.parametrize(("name", "size"), [("lon", POINTS), ("x", POINTS + 4)])
def test_coordinates_that_are_not_understood_are_not_passed_over(name, size, tmp_path):
    np.savez(tmp_path / "start.npz", w=fields()[2][0], **{name: np.arange(size) / POINTS})
    with pytest.raises(InputError, match=rf"start\.npz:{name} .* Set `length`"):
        start_from(tmp_path)
    assert start_from(tmp_path, length=1).system.length == 1


@pytest.mark.parametrize(("name", "dimension"), [("psi", 2), ("u", 2), ("vorticity", 3), ("w", 2)])
def test_a_start_whose_name_says_otherwise_is_doubted(name, dimension, tmp_path):
    np.savez(tmp_path / "start.npz", **{name: fields(dimension)[2][0]})
    doubts = start_from(tmp_path, dimension=dimension).warnings
    assert any(f"is named `{name}`" in doubt for doubt in doubts) == (name != "w")


@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_rounding_fills_no_empty_shell(precision, tmp_path):
    x = np.arange(POINTS) * 2 * np.pi / POINTS
    np.savez(tmp_path / "start.npz", w=(np.outer(np.sin(x + 0.3), np.sin(x))).astype(precision))
    assert np.count_nonzero(start_from(tmp_path).start) == 2


@pytest.mark.parametrize("stated", [1, 1.05, 1.4, 0.7])
def test_a_wrong_viscosity_is_found_where_the_equation_as_a_whole_holds(stated):
    flow = {"system": "navier-stokes", "dimension": 2, "m": 8, "n": 24, "nu": 1e-3}
    made = systems.build(check_case(flow | {"initial": "random", "dt": 0.01, "t_final": 1}))
    time = np.r_[0, 0.5 + 0.02 * np.arange(6)]
    states = np.array(list(made.system.orbit(made.start, time, 1e-7)))[1:]
    snapshots = {"values": made.system.velocity(states, 64).astype(np.float32), "time": time[1:]}
    stating = check_case(flow | {"nu": 1e-3 * stated, "snapshots": snapshots})
    doubts = " ".join(run_full_order(systems.build(stating), False).warnings)
    assert "do not satisfy" not in doubts
    fitted = [float(each) for each in re.findall(r"as with ν = ([\d.]+),", doubts)]
    assert fitted == pytest.approx([1e-3] * (abs(stated - 1) > 0.1), rel=0.05)
