using System.Numerics.Tensors;
using Specialized.Problems;

namespace Specialized.Reachability;

/// <summary>FastLin's binary search for the largest ball round each input region's centre on which every case is refuted.</summary>
internal static class RadiusSearch
{
    private static readonly TimeSpan TimerError = TimeSpan.FromMilliseconds(50);

    /// <summary>
    /// Adds the radius to a result, where there is one. The search starts at the ball that holds the box, and doubles until it fails.
    /// The time limit ends it with the radius proven so far.
    /// </summary>
    public static Result WithRadius(
        Result result, Problem problem, DualNetwork dual, Norm norm, int steps, double accuracy, Func<Case, Ball, bool> refutes)
    {
        var (proven, failed) = (0.0, double.PositiveInfinity);
        bool Proves(double radius) => CaseBatch.Of(problem).Where(batch => batch.Cases.Length > 0).All(batch =>
        {
            problem.ThrowIfStopped();
            var ball = new Ball(batch.Region.Box.Centre(), radius, norm);
            try
            {
                dual.RelaxOn(ball);
            }
            catch (UndecidedException)
            {
                return false;
            }

            return Array.TrueForAll(batch.Cases, @case => refutes(@case, ball));
        });

        try
        {
            var radius = problem.Regions().Select(region => CoveringRadius(region.Box, norm)).DefaultIfEmpty().Max() is > 1e-12 and var size ? size : 1;
            steps = CaseBatch.Of(problem).Any(batch => batch.Cases.Length > 0) ? steps : 0;
            for (var step = 0; step < steps && failed - proven > accuracy * proven; step++)
            {
                (proven, failed) = Proves(radius) ? (radius, failed) : (proven, radius);
                radius = double.IsFinite(failed) ? (proven + failed) / 2 : 2 * radius;
            }
        }
        catch (OperationCanceledException) when (problem.TimeLeft < TimerError)
        {
            // The verdict was reached before the search began, and stands.
        }

        return result with { SafeRadius = proven > 0 ? proven : null };
    }

    private static double CoveringRadius(Box box, Norm norm) => new InputSymbols(box).Radius is var radii && norm == Norm.Infinity
        ? radii.Max()
        : norm == Norm.L1 ? radii.Sum() : TensorPrimitives.Norm<double>(radii);
}
