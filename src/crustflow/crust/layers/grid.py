"""The misfit of every middle and lower crust on a grid, under fixed upper layers.

No S wave comes up from the half-space. Carried up through the lower crust, that condition is a row
of four numbers at each frequency. The two motions that the surface allows, carried down through the
middle crust, are two columns. Rows and columns are tabulated apart, so that a model costs two dot
products and a division per frequency, and one matrix product turns its spectrum into residuals.
"""

from itertools import product

import numpy as np

from crustflow.config.layers import THINNEST_KM, SiteLayersSettings
from crustflow.earth.layers import LayeredModel
from crustflow.earth.rocks import density_from_vp
from crustflow.forward.stacked_rf import StackPredictor
from crustflow.runtime.arrays import Array, grid_axis
from crustflow.runtime.kernels import kernel

LANES = 16
MODELS_AT_ONCE = 1024
TABLE_BYTES = 100e6


class CrustGrid:
    """The models searched. A node is (middle rock, lower rock, pair of depths)."""

    def __init__(self, settings: SiteLayersSettings) -> None:
        self.settings = settings
        self.mcd_km = grid_axis(settings.mcd_km, settings.depth_step_km)
        self.moho_km = grid_axis(settings.moho_km, settings.depth_step_km)
        # Rows of Vp and Vp/Vs.
        self.middle, self.lower = (
            np.array(list(product(grid_axis(limits, settings.vp_step_km_s), sorted(set(ratios)))))
            for limits, ratios in (
                (settings.middle_vp_km_s, settings.middle_vpvs),
                (settings.lower_vp_km_s, settings.lower_vpvs),
            )
        )
        self.allowed = self.lower[:, 0] >= self.middle[:, :1]
        lower_km = (self.moho_km - self.mcd_km[:, None] - settings.fixed_layer.thickness_km).round(
            6
        )
        self.mcd_index, self.moho_index = np.nonzero(lower_km >= THINNEST_KM)
        self.lower_km, self.lower_index = np.unique(
            lower_km[self.mcd_index, self.moho_index], return_inverse=True
        )
        self.shape = (len(self.middle), len(self.lower), self.mcd_index.size)
        self.size = int(self.allowed.sum()) * self.mcd_index.size

    def model(self, upper_vs_km_s: Array, node: tuple[int, ...]) -> LayeredModel:
        """The layers of one node: upper, middle, the fixed one if there is any, lower, mantle."""
        upper, fixed, mantle = self.settings.upper, self.settings.fixed_layer, self.settings.mantle
        rows = [(upper.thickness_km, vs * upper.vpvs, upper.vpvs) for vs in upper_vs_km_s]
        rows.append((self.mcd_km[self.mcd_index[node[2]]] - upper.base_km, *self.middle[node[0]]))
        rows += [(fixed.thickness_km, fixed.vp_km_s, fixed.vpvs)] if fixed.thickness_km else []
        rows.append((self.lower_km[self.lower_index[node[2]]], *self.lower[node[1]]))
        thickness, vp, vpvs = np.transpose(rows)
        return LayeredModel(
            np.append(thickness, 0),
            np.append(vp, mantle.vp_km_s),
            np.append(vp / vpvs, mantle.vs_km_s),
            np.append(density_from_vp(vp), mantle.density_g_cm3),
        )


def _layer_matrix(predict: StackPredictor, thickness_km: Array, vp: float, vpvs: float) -> Array:
    """The propagator of `forward.propagator` over (thickness, slowness, frequency, 4, 4)."""
    p, vs, rho = predict.slowness_s_km, vp / vpvs, float(density_from_vp(vp))
    shear, zero, one = 2 * rho * vs * vs * p, 0 * p, 0 * p + 1
    gamma = rho - shear * p
    # For P and then S: two amplitudes from (u, s, w, t), and (u, s, w, t) from the two.
    waves = (
        (vp, [shear, one, zero, zero], [zero, zero, gamma, p], [p, gamma, zero, zero],
         [zero, zero, one, shear]),
        (vs, [zero, zero, shear, -one], [gamma, -p, zero, zero], [zero, zero, p, -gamma],
         [one, -shear, zero, zero]),
    )  # fmt: skip
    phases, parts = [], []
    for velocity, *vectors in waves:
        a, b, of_a, of_b = (np.transpose(vector) for vector in vectors)
        q = np.sqrt(velocity**-2 - p * p + 0j)[:, None, None]
        turn = np.exp(1j * np.multiply.outer(thickness_km, q[:, 0] * predict.omega))
        phases += [(turn + 1 / turn) / 2, (turn - 1 / turn) / 2j]
        parts += [
            of_a[..., None] * a[:, None] + of_b[..., None] * b[:, None],
            of_a[..., None] * b[:, None] / q - of_b[..., None] * a[:, None] * q,
        ]
    matrices = np.stack(phases, -1) @ (np.stack(parts, 1).reshape(-1, 4, 16) / rho)
    return matrices.reshape(*matrices.shape[:-1], 4, 4)


def _packed(table: Array) -> Array:
    """(thickness, slowness, frequency, ...) as single-precision rows that the kernel can stream."""
    rows = np.ascontiguousarray(table.reshape(*table.shape[:3], -1)).view(float)
    rows = np.pad(rows, ((0, 0), (0, 0), (0, -rows.shape[2] % LANES), (0, 0)), "edge")
    return np.ascontiguousarray(rows.reshape(len(rows), -1, rows.shape[-1]).swapaxes(1, 2), "f4")


@kernel
def _spectra(
    columns: Array, rows: Array, column_index: Array, row_index: Array, out: Array
) -> None:
    """Real and imaginary parts of radial over vertical, summed over the slownesses."""
    size, count = rows.shape[2], out.shape[2]
    real, imag = np.empty(size, np.float32), np.empty(size, np.float32)
    for model in range(column_index.size):
        c, r = columns[column_index[model]], rows[row_index[model]]
        for k in range(size):
            zr = zi = xr = xi = np.float32(0)
            for j in (0, 2, 4, 6):
                zr += r[j, k] * c[j, k] - r[j + 1, k] * c[j + 1, k]
                zi += r[j, k] * c[j + 1, k] + r[j + 1, k] * c[j, k]
                xr += r[j, k] * c[j + 8, k] - r[j + 1, k] * c[j + 9, k]
                xi += r[j, k] * c[j + 9, k] + r[j + 1, k] * c[j + 8, k]
            share = np.float32(1) / (zr * zr + zi * zi)
            real[k], imag[k] = (xr * zr + xi * zi) * share, (xi * zr - xr * zi) * share
        for part, values in enumerate((real, imag)):
            total = out[model, part]
            for k in range(count):
                total[k] = values[k]
            for first in range(count, size, count):
                more = values[first : first + count]
                for k in range(count):
                    total[k] += more[k]


class GridMisfit:
    """The sum of (`weights` x (`stack` - prediction))^2, at every node of a grid."""

    def __init__(self, predict: StackPredictor, stack: Array, weights: Array) -> None:
        self.predict = predict
        basis = np.pad(predict.basis, ((0, 0), (0, -predict.omega.size % LANES)))
        operator = np.hstack([basis.real, -basis.imag]) * weights[:, None]
        # The predictions span far fewer dimensions than there are samples.
        left, values, right = np.linalg.svd(operator, full_matrices=False)
        kept = values > 1e-5 * values[0]
        self._operator = np.ascontiguousarray(right[kept].T * values[kept], "f4")
        target = stack * weights @ left[:, kept]
        self._rest = max(0.0, np.sum((stack * weights) ** 2) - target @ target)
        self._target = target.astype("f4")

    def _rows(self, grid: CrustGrid, rock: Array) -> Array:
        mantle, fixed, p = (
            grid.settings.mantle,
            grid.settings.fixed_layer,
            self.predict.slowness_s_km,
        )
        shear = 2 * mantle.density_g_cm3 * mantle.vs_km_s**2 * p
        q = np.sqrt(mantle.vs_km_s**-2 - p * p)
        row = np.stack([(mantle.density_g_cm3 - shear * p) / q, -p / q, 1j * shear, 0 * p - 1j], -1)
        matrices = _layer_matrix(self.predict, grid.lower_km, *rock)
        rows = np.einsum("pi,hpfij->hpfj", row, matrices)
        if fixed.thickness_km:
            above = _layer_matrix(
                self.predict, np.array(fixed.thickness_km), fixed.vp_km_s, fixed.vpvs
            )
            rows = np.einsum("hpfi,pfij->hpfj", rows, above)
        return _packed(rows)

    def _fill(self, grid: CrustGrid, columns: Array, rows: Array, out: Array) -> None:
        buffer = np.empty((MODELS_AT_ONCE, 2, len(self._operator) // 2), "f4")
        for first in range(0, out.size, MODELS_AT_ONCE):
            some = slice(first, first + MODELS_AT_ONCE)
            _spectra(columns, rows, grid.mcd_index[some], grid.lower_index[some], buffer)
            residuals = buffer[: out[some].size].reshape(-1, len(self._operator)) @ self._operator
            residuals -= self._target
            out[some] = np.einsum("ij,ij->i", residuals, residuals) + self._rest

    def __call__(self, grid: CrustGrid, upper_vs_km_s: Array) -> Array:
        """Misfits in the grid's shape, infinite where a node is not allowed."""
        predict, upper = self.predict, grid.settings.upper
        surface = np.zeros((*predict.filters.shape, 4, 2), complex)
        surface[..., 0, 0], surface[..., 2, 1] = 1j, predict.filters
        for vs in upper_vs_km_s:
            layer = _layer_matrix(
                predict, np.array(upper.thickness_km), vs * upper.vpvs, upper.vpvs
            )
            surface = layer @ surface
        misfits = np.full(grid.shape, np.inf, "f4")
        at_once = max(1, int(TABLE_BYTES / (32 * grid.lower_km.size * predict.filters.size)))
        for first in range(0, len(grid.lower), at_once):
            tables = [self._rows(grid, rock) for rock in grid.lower[first : first + at_once]]
            for middle, rock in enumerate(grid.middle):
                matrices = _layer_matrix(predict, grid.mcd_km - upper.base_km, *rock)
                columns = _packed((matrices @ surface).swapaxes(-1, -2))
                for lower, rows in enumerate(tables, first):
                    if grid.allowed[middle, lower]:
                        self._fill(grid, columns, rows, misfits[middle, lower])
        return misfits
