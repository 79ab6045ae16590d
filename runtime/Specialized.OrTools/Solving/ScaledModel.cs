using Google.OrTools.LinearSolver;
using NativeRow = Google.OrTools.LinearSolver.Constraint;
using NativeVariable = Google.OrTools.LinearSolver.Variable;

namespace Specialized.OrTools;

/// <summary>
/// A solver's copy of a program, with each variable moved onto [0, 1] and each row divided by its largest weight.
/// Solvers' tolerances are absolute: unscaled, they take a narrow input for a constant, however large its weight, and
/// call a feasible program infeasible.
/// </summary>
internal sealed class ScaledModel(LinearProgram program, Solver solver)
{
    // A weight near a solver's tolerance can make it call a feasible program infeasible, so the row is widened by what
    // it could add instead.
    private const double Negligible = 1e-7;

    // A row whose sides are closer than this is an equation.
    private const double Thinnest = 2e-9;

    private readonly List<(Column Source, NativeVariable Native)> _columns = [];
    private readonly List<(Row Source, NativeRow Native, ScaledSum Sum)> _rows = [];
    private readonly Google.OrTools.LinearSolver.Objective _objective = solver.Objective();
    private Entry[]? _objectiveSource;
    private ScaledSum _objectiveSum;

    public long EntryCount { get; private set; }

    /// <summary>How many of the objective's own units make one of the solver's.</summary>
    public double ObjectiveScale => _objectiveSum.Scale;

    /// <summary>Gives the solver whatever changed since the last call.</summary>
    public void Update(Action checkpoint)
    {
        for (var index = 0; index < program.Columns.Count; index++)
        {
            UpdateColumn(index, program.Columns[index]);
        }

        for (var index = 0; index < program.Rows.Count; index++)
        {
            if (index == _rows.Count || !ReferenceEquals(_rows[index].Source, program.Rows[index]))
            {
                checkpoint();
                UpdateRow(index, program.Rows[index]);
            }
        }

        if (_objectiveSource != program.Objective)
        {
            _objective.Clear();
            _objectiveSum = Scale(_objectiveSource = program.Objective, _objective.SetCoefficient);
        }
    }

    public double[] Values() => [.. _columns.Select(column => column.Native.SolutionValue() switch
    {
        // A point at the end of a range is put there exactly, since a threshold may be met only there.
        < 1e-12 => column.Source.Domain.Lower,
        > 1 - 1e-12 => column.Source.Domain.Upper,
        var share => column.Source.Domain.Lower + share * column.Source.Domain.Width,
    })];

    public double[] Duals() => [.. _rows.Select(row => row.Native.DualValue() * _objectiveSum.Scale / row.Sum.Scale)];

    /// <summary>A mixed-integer solver's own bound on the objective.</summary>
    public double BestBound() => _objective.BestBound() * _objectiveSum.Scale + _objectiveSum.Offset.Lower;

    private void UpdateColumn(int index, Column column)
    {
        double Share(double value) => column.Domain.Width > 0 ? (value - column.Domain.Lower) / column.Domain.Width : 0;

        if (index == _columns.Count)
        {
            _columns.Add((column, solver.MakeVar(Share(column.Bounds.Lower), Share(column.Bounds.Upper), column.IsBinary, "")));
        }
        else if (!ReferenceEquals(_columns[index].Source, column))
        {
            _columns[index] = (column, _columns[index].Native);
            _columns[index].Native.SetBounds(Share(column.Bounds.Lower), Share(column.Bounds.Upper));
        }
    }

    private void UpdateRow(int index, Row row)
    {
        if (index == _rows.Count)
        {
            _rows.Add((new Row("", [], 0, 0), solver.MakeConstraint(), new ScaledSum(1, default, default)));
        }

        var (before, native, sum) = _rows[index];
        if (before.Entries != row.Entries)
        {
            Array.ForEach(before.Entries, entry => native.SetCoefficient(_columns[entry.Variable].Native, 0));
            sum = Scale(row.Entries, native.SetCoefficient);
            EntryCount += row.Entries.Length - before.Entries.Length;
        }

        // Sides far out of reach would only upset the solver's arithmetic.
        double Side(double side) => double.IsInfinity(side) ? side : Math.Clamp(side, sum.Reach.Lower - 1, sum.Reach.Upper + 1);
        var (lower, upper) = (Side((row.Lower - sum.Offset.Upper) / sum.Scale), Side((row.Upper - sum.Offset.Lower) / sum.Scale));
        (lower, upper) = upper - lower < Thinnest ? ((lower + upper) / 2, (lower + upper) / 2) : (lower, upper);
        native.SetBounds(lower, upper);
        _rows[index] = (row, native, sum);
    }

    private ScaledSum Scale(Entry[] entries, Action<NativeVariable, double> write)
    {
        var (scale, offset, magnitude) = (0.0, 0.0, 0.0);
        foreach (var (variable, weight) in entries)
        {
            var domain = program.Columns[variable].Domain;
            scale = Math.Max(scale, Math.Abs(weight * domain.Width));
            offset += weight * domain.Lower;
            magnitude += Math.Abs(weight) * domain.Magnitude;
        }

        scale = scale > 0 ? scale : 1;
        var (error, least, greatest) = ((entries.Length + 4) * RoundOff.Unit * magnitude, 0.0, 0.0);
        foreach (var (variable, weight) in entries)
        {
            var scaled = weight * program.Columns[variable].Domain.Width / scale;
            if (Math.Abs(scaled) < Negligible)
            {
                error += Math.Abs(scaled) * scale;
            }
            else
            {
                write(_columns[variable].Native, scaled);
                (least, greatest) = (least + Math.Min(scaled, 0), greatest + Math.Max(scaled, 0));
            }
        }

        return new ScaledSum(scale, new Interval(offset - error, offset + error), new Interval(least, greatest));
    }

    /// <summary>A sum is Scale times the solver's sum, which stays within Reach, plus something within Offset.</summary>
    private readonly record struct ScaledSum(double Scale, Interval Offset, Interval Reach);
}
