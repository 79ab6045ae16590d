namespace Specialized;

/// <summary>
/// Takes any network and property, and returns a safe radius and a local Lipschitz bound. It bounds each condition's
/// gradient by intervals on FastLin's neuron bounds. A condition is then refuted by its margin at the centre and that
/// gradient, or by FastLin's own bound. Sound, not complete. Weng et al., 2018; section 8.4 of the survey.
/// </summary>
public sealed record FastLip : Algorithm
{
    /// <summary>The norm of <see cref="Result.SafeRadius"/> and <see cref="Result.LipschitzBound"/>.</summary>
    public Norm Norm { get; init => field = Options.Defined(value); }

    /// <summary>The most radii to try.</summary>
    public int MaxSteps { get; init => field = Options.Positive(value); } = 30;

    /// <summary>The search ends once the radius is known to within this share of itself.</summary>
    public double Accuracy { get; init => field = Options.Positive(value); } = 1e-3;

    internal override AlgorithmTraits Traits { get; } =
        new("fastlip", "search and reachability", IsComplete: false) { TakesCurves = true, Yields = "safe radius" };

    internal override Result Solve(Problem problem)
    {
        var dual = new DualNetwork(problem);
        var slopes = new Slopes(problem, dual.Bounds);
        var steepest = 0.0;
        var unfinished = 0;
        var result = Findings.Gather(problem, (batch, findings) =>
        {
            unfinished++;
            var open = dual.OpenCases(batch, findings);
            foreach (var constraint in batch.Cases.SelectMany(@case => @case.Constraints).Where(constraint => constraint.HasOutputs))
            {
                steepest = Math.Max(steepest, Ball.DualLength(slopes.Of(constraint), Norm));
            }

            // On a box, a sum falls from its value at the centre by at most Σ |∂sum/∂xᵢ|·radiusᵢ.
            var box = new InputSymbols(batch.Region.Box);
            double Fall(double[] gradient) => Ball.DualLength([.. gradient.Zip(box.Radius, (slope, half) => slope * half)], Norm.Infinity);
            foreach (var (_, shortfall) in open.Where(open => !slopes.Refutes(open.Case, box.Centre, Fall)))
            {
                findings.LeaveOpen(
                    $"the Lipschitz bound is too steep, and the linear bound falls {BoundText.Upper(shortfall, 4)} short of a proof");
            }

            unfinished--;
        });

        // A counterexample ends the analysis before every region has had its gradient bounded.
        var isEveryBatchDone = unfinished == 0 && (result.Verdict != Verdict.Violated || !CaseBatch.Of(problem).Skip(1).Any());
        result = result with { LipschitzBound = isEveryBatchDone && double.IsFinite(steepest) && steepest > 0 ? steepest : null };
        return RadiusSearch.WithRadius(result, problem, dual, Norm, MaxSteps, Accuracy, (@case, ball) =>
            dual.Refutes(@case, ball) || slopes.Refutes(@case, ball.Centre, gradient => ball.Radius * Ball.DualLength(gradient, Norm)));
    }

    /// <summary>Gradient bounds wherever the neuron bounds hold at the time.</summary>
    private sealed class Slopes(Problem problem, NeuronBounds bounds)
    {
        private readonly IntervalGradient _gradient = new(problem.Topology, problem.Rounding);

        /// <summary>The greatest magnitude of the derivative along each input. It is infinite or NaN across a jump.</summary>
        public double[] Of(Constraint constraint)
        {
            problem.ThrowIfStopped();
            return _gradient.Magnitudes(constraint, IntervalGradient.Derivatives(bounds));
        }

        /// <summary>
        /// Whether some constraint's sum at the centre exceeds the most that it can fall, given its gradient.
        /// </summary>
        public bool Refutes(Case @case, double[] centre, Func<double[], double> fall)
        {
            var point = new Box(centre, centre);
            var outputs = IntervalPass.Compute(problem.Topology, problem.Rounding, point).Outputs;
            return Array.Exists(@case.Constraints, each => BoxTest.Least(each, point, outputs) > fall(Of(each)) * (1 + 8 * RoundOff.Unit));
        }
    }
}
