namespace Specialized.Numerics;

/// <summary>One term of a linear function of a program's variables.</summary>
internal readonly record struct Entry(int Variable, double Weight);

/// <summary>Lower ≤ Σ entries ≤ Upper, with no variable twice. Either side may be infinite.</summary>
internal sealed record Row(string Name, Entry[] Entries, double Lower, double Upper);

/// <summary>A variable with a finite <paramref name="Domain"/>, and within it the bounds that apply now.</summary>
internal sealed record Column(string Name, Interval Domain, bool IsBinary)
{
    public Interval Bounds { get; init; } = Domain;
}

/// <summary>
/// A minimisation over bounded variables, for any solver. Rows and columns are immutable and are replaced to change them,
/// so a solver that keeps its own copy finds the changes by comparing references.
/// </summary>
internal sealed class LinearProgram
{
    public List<Column> Columns { get; } = [];

    public List<Row> Rows { get; } = [];

    /// <summary>Empty for a question of feasibility.</summary>
    public Entry[] Objective { get; set; } = [];

    public int AddVariable(string name, Interval domain, bool isBinary = false)
    {
        Columns.Add(new Column(name, domain, isBinary));
        return Columns.Count - 1;
    }

    public int AddRow(string name, Entry[] entries, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity)
    {
        Rows.Add(new Row(name, entries, lower, upper));
        return Rows.Count - 1;
    }

    /// <summary>Replaces a variable's bounds, within its domain. Bounds that cross make the program infeasible.</summary>
    public void Restrict(int variable, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity)
    {
        var column = Columns[variable];
        var bounds = new Interval(Math.Max(lower, column.Domain.Lower), Math.Min(upper, column.Domain.Upper));
        Columns[variable] = bounds == column.Bounds ? column : column with { Bounds = bounds };
    }

    public void SetUpper(int row, double upper) => Rows[row] = Rows[row].Upper == upper ? Rows[row] : Rows[row] with { Upper = upper };

    /// <summary>Σ |weight|·|variable| at its greatest, of which a sum's rounding error is a share.</summary>
    public double Magnitude(Entry[] entries) => entries.Sum(entry => Math.Abs(entry.Weight) * Columns[entry.Variable].Domain.Magnitude);

    /// <summary>Bounds on a linear function over the variables' domains, rounded outward.</summary>
    public Interval Range(Entry[] entries, double constant = 0)
    {
        var (least, greatest) = (constant, constant);
        foreach (var (variable, weight) in entries)
        {
            var (lower, upper) = Columns[variable].Domain;
            least += weight * (weight > 0 ? lower : upper);
            greatest += weight * (weight > 0 ? upper : lower);
        }

        var error = 2 * (entries.Length + 2) * RoundOff.Unit * (Magnitude(entries) + Math.Abs(constant)) + RoundOff.Floor;
        return new Interval(least - error, greatest + error);
    }

    /// <summary>
    /// A lower bound on the objective that holds over the reals for any multipliers, one for each row, by weak duality
    /// (Neumaier and Shcherbina, 2004). A solver's duals make it tight, and its tolerances cannot make it wrong.
    /// </summary>
    public double DualBound(ReadOnlySpan<double> multipliers)
    {
        var reduced = new double[Columns.Count];
        var magnitudes = new double[Columns.Count];
        void Add(Entry[] entries, double factor)
        {
            foreach (var (variable, weight) in entries)
            {
                reduced[variable] += factor * weight;
                magnitudes[variable] += Math.Abs(factor * weight);
            }
        }

        // c·x = y·A·x + (c − Aᵀ·y)·x: bound each term of the first by its row, and of the second by its variable.
        Add(Objective, 1);
        var (bound, magnitude) = (0.0, 0.0);
        for (var index = 0; index < Rows.Count; index++)
        {
            var (row, multiplier) = (Rows[index], multipliers[index]);
            var term = multiplier * (multiplier > 0 ? row.Lower : row.Upper);
            if (multiplier != 0 && double.IsFinite(term))
            {
                bound = bound + term;
                magnitude = magnitude + Math.Abs(term);
                Add(row.Entries, -multiplier);
            }
        }

        for (var variable = 0; variable < Columns.Count; variable++)
        {
            var bounds = Columns[variable].Bounds;
            bound += reduced[variable] * (reduced[variable] > 0 ? bounds.Lower : bounds.Upper);
            magnitude += magnitudes[variable] * bounds.Magnitude;
        }

        bound -= 4.0 * (Rows.Count + Columns.Count + 2) * RoundOff.Unit * magnitude + RoundOff.Floor;
        return double.IsFinite(bound) ? bound : double.NegativeInfinity;
    }
}
