using System.Numerics.Tensors;

namespace Specialized.Problems;

/// <summary>Single points and the ball of an input set.</summary>
internal static class Balls
{
    /// <summary>Decided exactly.</summary>
    public static bool Contains(this InputBall ball, Func<int, Rational> point)
    {
        Rational Size(Rational step) => ball.IsEuclidean ? step * step : step * step.Sign;
        Rational Term(int axis) =>
            axis == ball.Centre.Length ? -Size(Rational.From(ball.Radius)) : Size(point(axis) - Rational.From(ball.Centre[axis]));
        return Rational.SignOfSum(ball.Centre.Length + 1, Term) <= 0;
    }

    /// <summary>Moves a point toward the centre until it lies inside by a share of the radius, so that rounding leaves it there.</summary>
    public static void PullInside(this InputBall ball, Span<double> point, double margin = 1e-5)
    {
        TensorPrimitives.Subtract(point, ball.Centre, point);
        var distance = ball.IsEuclidean ? TensorPrimitives.Norm<double>(point) : TensorPrimitives.SumOfMagnitudes<double>(point);
        var share = double.MinNumber((1 - margin) * ball.Radius / distance, 1);
        TensorPrimitives.MultiplyAdd(point, share, ball.Centre, point);
    }
}
