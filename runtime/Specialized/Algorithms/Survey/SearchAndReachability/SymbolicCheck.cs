using System.Runtime.CompilerServices;

namespace Specialized.Algorithms;

/// <summary>Tests a batch's cases against a symbolic pass, and looks for counterexamples. One thread's work space.</summary>
internal sealed class SymbolicCheck(Problem problem, CaseBatch batch, SymbolicIntervals intervals, Findings findings)
{
    private readonly Conjunction _conjunction = new(problem.Cancellation);
    private readonly Trace _trace = new(problem.Topology);
    private readonly SymbolicRow[][] _rows = Array.ConvertAll(
        batch.Cases, @case => Array.ConvertAll(@case.Constraints, constraint => SymbolicRow.Of(problem.Topology, problem.Rounding, constraint)));

    private readonly bool[][] _readsOutputs = Array.ConvertAll(batch.Cases, @case => Array.ConvertAll(@case.Constraints, row => row.HasOutputs));

    private double[][] _forms = [];
    private Case? _worst;
    private int _target;

    /// <summary>Of the case furthest from refuted, the constraint on outputs that is nearest to refuting it; null if it has no constraints.</summary>
    public Constraint? Target => _forms.Length > 0 ? _worst?.Constraints[_target] : null;

    public double[] TargetForm => _forms[_target];

    /// <summary>Returns the cases, of those in the mask, that the last pass leaves open on the domain.</summary>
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

            var (@case, forms) = (batch.Cases[index], new double[_rows[index].Length][]);
            var (bound, nearest, isRefuted) = (double.NegativeInfinity, -1, false);
            for (var row = 0; row < forms.Length && !isRefuted; row++)
            {
                var least = domain.BoxRange(forms[row] = intervals.LowerForm(_rows[index][row])).Lower;
                isRefuted = least > 0;
                if (_readsOutputs[index][row] && (nearest < 0 || least > bound))
                {
                    (bound, nearest) = (least, row);
                }
            }

            if (isRefuted || IsRefutedJointly(domain, forms) || IsRefutedByActivation(@case, box))
            {
                open &= ~(1UL << index);
            }
            else if (_worst is null || bound < worstBound)
            {
                (worstBound, _worst, _forms, _target) = (bound, @case, forms, Math.Max(nearest, 0));
            }
        }

        return open;
    }

    /// <summary>Replays an input if plain evaluation puts it in the unsafe set, or nearly so.</summary>
    public bool Try(ReadOnlySpan<double> input)
    {
        var output = _trace.Evaluate(input);
        foreach (var @case in batch.Cases)
        {
            if (@case.Margin(input, output) <= 1e-9)
            {
                return findings.Try(batch.Region, input);
            }
        }

        return false;
    }

    /// <summary>Tries the point at which the worst open case's forms are least.</summary>
    public bool TryDeepest(InputSymbols symbols, Polyhedron domain) =>
        !_conjunction.Refutes(domain, _forms) && Try(symbols.InputAt(_conjunction.Deepest));

    /// <summary>Replays each likely point of the worst open case, however plain evaluation rounds it.</summary>
    public bool TryAll(InputSymbols symbols, Polyhedron domain) => !_conjunction.Refutes(domain, _forms)
        && _conjunction.OfferPoints(domain, _forms, _worst!.Constraints, point => findings.Try(batch.Region, symbols.InputAt(point)));

    /// <summary>No program is needed for one form on a box, nor where the centre of the symbols meets every form.</summary>
    private bool IsRefutedJointly(Polyhedron domain, double[][] forms) =>
        (domain.Rows.Length > 0 || (forms.Length > 1 && Array.Exists(forms, form => form[0] > 0))) && _conjunction.Refutes(domain, forms);

    /// <summary>A last activation's own range is exact, where forms carry rounding error and relaxation.</summary>
    private bool IsRefutedByActivation(Case @case, Box box) =>
        !problem.Topology.Layers[^1].Activation.IsIdentity && BoxTest.Shortfall(@case, box, intervals.Outputs()) is null;
}
