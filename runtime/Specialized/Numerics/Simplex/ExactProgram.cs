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
    private readonly Func<long, bool>? _spend;

    /// <summary>The column along which the dual falls without end, which shows that the rows are infeasible.</summary>
    private int? _ray;

    private ExactProgram(Rational[][] rows, Rational[] objective, Func<long, bool>? spend = null)
    {
        _spend = spend;
        _columns = rows.Length;
        _basis = [.. Enumerable.Range(_columns, objective.Length - 1)];

        // Each equation starts with an artificial basic variable. The last two lines are the reduced costs of the second and first phase.
        var equations = objective[..^1].Select((cost, axis) =>
            rows.Select(row => row[axis]).Append(cost).Select(entry => cost.Sign < 0 ? -entry : entry).ToArray()).ToArray();
        var shortfall = Enumerable.Range(0, _columns + 1).Select(
            column => equations.Aggregate(default(Rational), (sum, line) => sum - line[column]));
        _tableau = [.. equations, [.. rows.Select(row => -row[^1]), 0], [.. shortfall]];
    }

    public static bool IsFeasible(Rational[][] rows, int variables) => Maximum(rows, new Rational[variables + 1]) is not null;

    /// <summary>The greatest c·x + k for the objective (c, k); null if the rows are infeasible or leave it unbounded.</summary>
    public static Rational? Maximum(Rational[][] rows, Rational[] objective) => new ExactProgram(rows, objective).Solve() + objective[^1];

    /// <summary>Some of the rows that are infeasible by themselves; null if all can be met, or once more work is refused.</summary>
    /// <param name="rows">At least one.</param>
    /// <param name="isStrict">Whether the row with an index means a·x + k &lt; 0.</param>
    /// <param name="spend">Asked before each step for its work, in operations on short fractions.</param>
    public static int[]? InfeasibleSubset(Rational[][] rows, Func<int, bool> isStrict, Func<long, bool> spend)
    {
        // The rows can be met if the greatest t ≤ 1 is positive, where each strict row is a·x + t + k ≤ 0.
        var zeros = new Rational[rows[0].Length - 1];
        var widened = rows.Select(Rational[] (row, index) => [.. row[..^1], isStrict(index) ? 1 : 0, row[^1]]);
        var program = new ExactProgram([.. widened, [.. zeros, 1, -1]], [.. zeros, 1, 0], spend);
        if (program.Solve() is not { Sign: <= 0 } && program._ray is null)
        {
            return null;
        }

        // The rows with a weight in the dual's ray, or else in its solution, add up to a contradiction.
        var column = program._ray ?? program._columns;
        var weighted = program._basis.Where((_, line) => program._tableau[line][column].Sign != 0).Append(column);
        return [.. weighted.Where(row => row < rows.Length)];
    }

    private Rational? Solve()
    {
        if (!Descend(_tableau[^1]) || _tableau[^1][^1].Sign != 0)
        {
            return null;
        }

        for (var line = 0; line < _basis.Length; line++)
        {
            if (_basis[line] >= _columns
                && Array.FindIndex(_tableau[line], 0, _columns, entry => entry.Sign != 0) is >= 0 and var column
                && !TryPivot(line, column))
            {
                return null;
            }
        }

        return Descend(_tableau[^2]) ? -_tableau[^2][^1] : default(Rational?);
    }

    /// <summary>False if the cost falls without end, or more work is refused.</summary>
    private bool Descend(Rational[] costs)
    {
        while (Array.FindIndex(costs, 0, _columns, cost => cost.Sign < 0) is >= 0 and var column)
        {
            var (leaving, least) = (-1, default(Rational));
            var blocking = Enumerable.Range(0, _basis.Length).Where(line => _tableau[line][column].Sign > 0);
            foreach (var line in blocking.OrderBy(line => _basis[line]))
            {
                var ratio = _tableau[line][^1] / _tableau[line][column];
                (leaving, least) = leaving < 0 || ratio < least ? (line, ratio) : (leaving, least);
            }

            _ray = leaving < 0 ? column : null;
            if (leaving < 0 || !TryPivot(leaving, column))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The operations of a pivot, weighted by the length of its numbers.</summary>
    private long Work(int line, int column)
    {
        var bits = _tableau[line].Max(entry => entry.Numerator.GetBitLength() + entry.Denominator.GetBitLength());
        return (1 + bits / 64) * _tableau[line].Length * _tableau.Count(other => other[column].Sign != 0);
    }

    private bool TryPivot(int line, int column)
    {
        if (_spend?.Invoke(Work(line, column)) == false)
        {
            return false;
        }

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
        return true;
    }
}
