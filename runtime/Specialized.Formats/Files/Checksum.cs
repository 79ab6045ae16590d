namespace Specialized.Formats;

internal static class Checksum
{
    /// <summary>FNV-1a. It only names files and notices damage; a cryptographic hash would load a native library.</summary>
    public static ulong Of(byte[] data)
    {
        var hash = 14695981039346656037;
        foreach (var value in data)
        {
            hash = (hash ^ value) * 1099511628211;
        }

        return hash;
    }
}
