namespace Specialized;

/// <summary>What the shared checks use of xUnit's assertions, whose reflection NativeAOT does not support.</summary>
internal static class Assert
{
    public static void Fail(string message) => throw new CheckException(message);

    public static void True(bool condition, string message)
    {
        if (!condition)
        {
            Fail(message);
        }
    }

    public static void Equal<T>(T expected, T actual)
        where T : IEquatable<T>
    {
        if (!expected.Equals(actual))
        {
            Fail($"Expected {expected}, but found {actual}.");
        }
    }

    public static void Equal<T>(IEnumerable<T> expected, List<T> actual) => True(expected.SequenceEqual(actual), "The lists differ.");

    public static void All<T>(IEnumerable<T> items, Action<T> check) => items.ToList().ForEach(check);
}

internal sealed class CheckException(string message) : Exception(message);
