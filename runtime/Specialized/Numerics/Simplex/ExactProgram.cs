namespace Specialized.Numerics;

/// <summary>
/// Linear programs over free variables in exact arithmetic, where a row (a, k) means a·x + k ≤ 0.
/// It runs the simplex method with Bland's rule on the dual: the least −k·y with Aᵀy = c and y ≥ 0.
/// </summary>
internal sealed class ExactProgram
{
    private readonly Rational[][] _tableau;
    private readonly int[] _basis;
    private readonly int _columns;

    private ExactProgram(Rational[][] rows, Rational[] objective)
    {
        _columns = rows.Length;
        _basis = [.. Enumerable.Range(_columns, objective.Length - 1)];

        // Each equation starts with an artificial basic variable. The last two lines are the reduced costs of the second and first phase.
        var equations = objective[..^1].Select((cost, axis) =>
            rows.Select(row => row[axis]).Append(cost).Select(entry => cost.Sign < 0 ? -entry : entry).ToArray()).ToArray();
        var shortfall = Enumerable.Range(0, _columns + 1).Select(column => equations.Aggregate(default(Rational), (sum, line) => sum - line[column]));
        _tableau = [.. equations, [.. rows.Select(row => -row[^1]), 0], [.. shortfall]];
    }

    public static bool IsFeasible(Rational[][] rows, int variables) => Maximum(rows, new Rational[variables + 1]) is not null;

    /// <summary>The greatest c·x + k for the objective (c, k); null if the rows are infeasible or leave it unbounded.</summary>
    public static Rational? Maximum(Rational[][] rows, Rational[] objective) => new ExactProgram(rows, objective).Solve() + objective[^1];

    private Rational? Solve()
    {
        if (!Descend(_tableau[^1]) || _tableau[^1][^1].Sign != 0)
        {
            return null;
        }

        for (var line = 0; line < _basis.Length; line++)
        {
            if (_basis[line] >= _columns && Array.FindIndex(_tableau[line], 0, _columns, entry => entry.Sign != 0) is >= 0 and var column)
            {
                Pivot(line, column);
            }
        }

        return Descend(_tableau[^2]) ? -_tableau[^2][^1] : default(Rational?);
    }

    /// <summary>False if the cost falls without end.</summary>
    private bool Descend(Rational[] costs)
    {
        while (Array.FindIndex(costs, 0, _columns, cost => cost.Sign < 0) is >= 0 and var column)
        {
            var (leaving, least) = (-1, default(Rational));
            foreach (var line in Enumerable.Range(0, _basis.Length).Where(line => _tableau[line][column].Sign > 0).OrderBy(line => _basis[line]))
            {
                var ratio = _tableau[line][^1] / _tableau[line][column];
                (leaving, least) = leaving < 0 || ratio < least ? (line, ratio) : (leaving, least);
            }

            if (leaving < 0)
            {
                return false;
            }

            Pivot(leaving, column);
        }

        return true;
    }

    private void Pivot(int line, int column)
    {
        var pivot = _tableau[line][column];
        var scaled = _tableau[line] = Array.ConvertAll(_tableau[line], entry => entry / pivot);
        foreach (var other in _tableau.Where(other => other != scaled && other[column].Sign != 0))
        {
            var factor = other[column];
            for (var entry = 0; entry < other.Length; entry++)
            {
                other[entry] = scaled[entry].Sign == 0 ? other[entry] : other[entry] - factor * scaled[entry];
            }
        }

        _basis[line] = column;
    }
}
