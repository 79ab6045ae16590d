using System.Numerics.Tensors;

namespace Specialized.Algorithms;

/// <summary>
/// FastLin's binary search for the largest ball round the input set's centre on which every case is refuted.
/// </summary>
internal static class RadiusSearch
{
    private static readonly TimeSpan TimerError = TimeSpan.FromMilliseconds(50);

    /// <summary>
    /// Adds the radius to a result, where there is one. The search starts at the ball that holds the box, and doubles
    /// until it fails. The time limit ends it with the radius proven so far.
    /// </summary>
    public static Result WithRadius(
        Result result, Problem problem, DualNetwork dual, Norm norm, int steps, double accuracy, Func<Case, Ball, bool> refutes)
    {
        var (proven, failed) = (0.0, double.PositiveInfinity);
        bool Proves(Ball ball)
        {
            try
            {
                dual.RelaxOn(ball);

                // A condition on part of the input set makes a region of its own, so every region's cases count on the
                // one ball.
                return problem.Cases().All(@case =>
                {
                    problem.ThrowIfStopped();
                    return refutes(@case, ball);
                });
            }
            catch (UndecidedException)
            {
                return false;
            }
        }

        try
        {
            if (!problem.Cases().Any())
            {
                return result;
            }

            var hull = Distances.HullOf(problem.Regions())!;
            var radius = CoveringRadius(new InputSymbols(hull).Radius, norm) is > 1e-12 and var size ? size : 1;
            for (var step = 0; step < steps && failed - proven > accuracy * proven; step++)
            {
                problem.ThrowIfStopped();
                (proven, failed) = Proves(new Ball(hull.Centre(), radius, norm)) ? (radius, failed) : (proven, radius);
                radius = double.IsFinite(failed) ? (proven + failed) / 2 : 2 * radius;
            }
        }
        catch (OperationCanceledException) when (problem.TimeLeft < TimerError)
        {
            // The verdict was reached before the search began, and stands.
        }

        return result with { SafeRadius = proven > 0 ? proven : null };
    }

    private static double CoveringRadius(double[] radii, Norm norm) => norm switch
    {
        Norm.Infinity => radii.Max(),
        Norm.L1 => radii.Sum(),
        _ => TensorPrimitives.Norm<double>(radii),
    };
}
