namespace Specialized.Sets;

internal static class Vectors
{
    public static double[] Axis(int dimension, int axis, double length = 1)
    {
        var vector = new double[dimension];
        vector[axis] = length;
        return vector;
    }

    public static double Dot(IReadOnlyList<double> a, IReadOnlyList<double> b) => a.Zip(b, (x, y) => x * y).Sum();

    public static Rational ExactDot(Summand[] direction, IReadOnlyList<double> vector) =>
        direction.Aggregate(default(Rational), (sum, term) => sum + term.Coefficient * Rational.From(vector[term.Variable.Index]));
}
