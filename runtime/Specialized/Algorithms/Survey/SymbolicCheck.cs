using System.Runtime.CompilerServices;

namespace Specialized.Algorithms;

/// <summary>
/// Tests a batch's cases against the last run of a symbolic pass, and looks for counterexamples. One thread's work
/// space.
/// </summary>
internal sealed class SymbolicCheck(Problem problem, CaseBatch batch, SymbolicPass pass, Findings findings)
{
    private readonly Conjunction _conjunction = new(problem.Cancellation);
    private readonly Trace _trace = new(problem.Topology);
    private readonly (SymbolicRow Row, bool ReadsOutputs)[][] _rows = Array.ConvertAll(batch.Cases, @case =>
        Array.ConvertAll(@case.Constraints, each => (SymbolicRow.Of(problem.Topology, problem.Rounding, each), each.HasOutputs)));

    private Case? _worst;
    private int _target;

    /// <summary>A form below each constraint of the <i>worst</i> open case: the one furthest from refuted.</summary>
    public double[][] WorstForms { get; private set; } = [];

    /// <summary>
    /// The worst case's constraint on outputs that is nearest to refuting it; null if it has no constraints.
    /// </summary>
    public Constraint? Target => WorstForms.Length > 0 ? _worst?.Constraints[_target] : null;

    public double[] TargetForm => WorstForms[_target];

    /// <summary>Returns the cases, of those in the mask, that the pass leaves open on the domain of its symbols.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ulong Narrow(ulong open, Box box, Polyhedron domain)
    {
        var worstBound = double.PositiveInfinity;
        _worst = null;
        for (var index = 0; index < _rows.Length; index++)
        {
            if ((open >> index & 1) == 0)
            {
                continue;
            }

            var forms = new double[_rows[index].Length][];
            var bound = Bound(_rows[index], domain, forms, out var nearest);
            if (bound > 0 || IsRefutedJointly(domain, forms) || IsRefutedByLastFunction(batch.Cases[index], box))
            {
                open &= ~(1UL << index);
            }
            else if (_worst is null || bound < worstBound)
            {
                worstBound = bound;
                _worst = batch.Cases[index];
                _target = Math.Max(nearest, 0);
                WorstForms = forms;
            }
        }

        return open;
    }

    /// <summary>
    /// For forms that will get no tighter: replays the likely points of each open case, however plain evaluation rounds them.
    /// False if a case is then neither refuted nor violated.
    /// </summary>
    public bool Decides(ulong open, Box box, InputSymbols symbols, Polyhedron domain)
    {
        var isDecided = true;
        for (; open != 0 && !findings.IsViolated; open &= open - 1)
        {
            var lowest = open & (0 - open);
            isDecided &= Narrow(lowest, box, domain) == 0
                || _conjunction.Refutes(domain, WorstForms)
                || _conjunction.OfferPoints(domain, WorstForms, _worst!.Constraints, Replay)
                || BoxTest.Shortfall(_worst, box, pass.Outputs()) is null;
        }

        return isDecided || findings.IsViolated;

        bool Replay(ReadOnlySpan<double> point) => findings.Try(batch.Region, symbols.InputAt(point));
    }

    /// <summary>Replays an input if plain evaluation puts it in the unsafe set, or nearly so.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Try(double[] input)
    {
        _trace.Evaluate(input);
        return Array.Exists(batch.Cases, @case => @case.Margin(input, _trace.Output) <= 1e-9)
            && findings.Try(batch.Region, input);
    }

    /// <summary>Tries the point at which the worst case's forms are least.</summary>
    public bool TryDeepest(InputSymbols symbols, Polyhedron domain) =>
        !_conjunction.Refutes(domain, WorstForms) && Try(symbols.InputAt(_conjunction.Deepest));

    /// <summary>
    /// Fills in a case's forms until one is positive. Returns its bound, or else the greatest of those that read
    /// outputs.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Bound((SymbolicRow Row, bool ReadsOutputs)[] rows, Polyhedron domain, double[][] forms, out int nearest)
    {
        var bound = double.NegativeInfinity;
        nearest = -1;
        for (var index = 0; index < rows.Length && !(bound > 0); index++)
        {
            var least = domain.BoxRange(forms[index] = pass.LowerForm(rows[index].Row)).Lower;
            if (least > 0 || (rows[index].ReadsOutputs && (nearest < 0 || least > bound)))
            {
                (bound, nearest) = (least, index);
            }
        }

        return bound;
    }

    /// <summary>No program is needed for one form on a box, nor where the centre of the symbols meets every form.</summary>
    private bool IsRefutedJointly(Polyhedron domain, double[][] forms) =>
        (domain.Rows.Length > 0 || (forms.Length > 1 && Array.Exists(forms, form => form[0] > 0))) && _conjunction.Refutes(domain, forms);

    private bool IsRefutedByLastFunction(Case @case, Box box) =>
        !problem.Topology.Functions[^1].IsIdentity && BoxTest.Shortfall(@case, box, pass.Outputs()) is null;
}
