namespace Specialized.Testing;

internal static class FunctionParameters
{
    /// <summary>The parameters to test a kind of function with. Most kinds ignore theirs.</summary>
    public static double[] Of(string kind) => kind switch
    {
        "Pow" => [2, 3, 4, -2, -3, 0.5, 1.5, 0.3, -0.5, 65],
        "Sqrt" => [0, 1],
        "Elu" => [0.5, 1, 1.6732632],
        "Round" => [1, 0.1f, 0.015625, 3],
        _ => [0.125, 0.01, 0.9],
    };
}
