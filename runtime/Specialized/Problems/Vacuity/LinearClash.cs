namespace Specialized.Problems;

/// <summary>Finds a clash among linear inequalities by the exact simplex method.</summary>
internal static class LinearClash
{
    private const int MostCells = 20_000;

    public static bool Fits(Inequality[] system) => (long)system.Length * Columns(system).Count <= MostCells;

    /// <summary>Null if there is none, if the system is too large, or once <paramref name="spend"/> refuses more work.</summary>
    public static Clash? Find(Inequality[] system, Func<long, bool> spend)
    {
        var columns = Columns(system);
        var cells = (long)system.Length * columns.Count;
        if (cells > MostCells || !spend(cells))
        {
            return null;
        }

        var rows = Array.ConvertAll(system, inequality =>
        {
            var row = new Rational[columns.Count + 1];
            foreach (var (coefficient, variable) in inequality.Summands)
            {
                row[columns[variable.Key]] = coefficient;
            }

            row[^1] = inequality.Constant;
            return row;
        });
        var clashing = ExactProgram.InfeasibleSubset(rows, row => system[row].IsStrict, spend);
        return clashing is null ? null : new Clash(Array.ConvertAll(clashing, row => system[row]));
    }

    private static Dictionary<int, int> Columns(Inequality[] system)
    {
        var columns = new Dictionary<int, int>();
        foreach (var term in system.SelectMany(inequality => inequality.Summands))
        {
            columns.TryAdd(term.Variable.Key, columns.Count);
        }

        return columns;
    }
}
