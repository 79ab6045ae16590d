using System.Buffers.Binary;

namespace Specialized.Cli.Compilation;

/// <summary>
/// Compiled kernels on disk. An entry is a checksum, the whole key and the assembly; one that does not match counts as absent.
/// The cache only saves time, so a folder that cannot be read or written is no error.
/// </summary>
internal sealed class KernelCache(string folder, long mostBytes = CachePruning.MostBytes)
{
    private const int ChecksumBytes = sizeof(ulong);

    /// <summary>The cache in $SPECIALIZED_CACHE, else in the user's cache folder; null for a user who has none.</summary>
    public static KernelCache? ForUser() =>
        Variable("SPECIALIZED_CACHE") is { } chosen ? new(chosen)
        : UserFolder() is { } user ? new(Path.Combine(user, "specialized"))
        : null;

    /// <summary>Does something to the cache's files, if they let it.</summary>
    public static void Try(Action change)
    {
        try
        {
            change();
        }
        catch (Exception error) when (IsFileError(error))
        {
            // At worst, a later run compiles again.
        }
    }

    public byte[]? Read(KernelKey key)
    {
        try
        {
            var entry = File.Exists(PathOf(key)) ? File.ReadAllBytes(PathOf(key)) : [];
            var isIntact = entry.Length > ChecksumBytes + key.Bytes.Length
                && entry.AsSpan(ChecksumBytes).StartsWith(key.Bytes)
                && BinaryPrimitives.ReadUInt64LittleEndian(entry) == KernelKey.Checksum(entry.AsSpan(ChecksumBytes));
            if (!isIntact)
            {
                return null;
            }

            // Pruning goes by this date, since many file systems keep no time of access.
            Try(() => File.SetLastWriteTimeUtc(PathOf(key), DateTime.UtcNow));
            return entry[(ChecksumBytes + key.Bytes.Length)..];
        }
        catch (Exception error) when (IsFileError(error))
        {
            return null;
        }
    }

    public void Write(KernelKey key, byte[] image)
    {
        byte[] entry = [.. new byte[ChecksumBytes], .. key.Bytes, .. image];
        BinaryPrimitives.WriteUInt64LittleEndian(entry, KernelKey.Checksum(entry.AsSpan(ChecksumBytes)));
        var draft = $"{PathOf(key)}.{Guid.NewGuid():N}.tmp";
        Try(() =>
        {
            Directory.CreateDirectory(folder);
            try
            {
                File.WriteAllBytes(draft, entry);
                File.Move(draft, PathOf(key), overwrite: true);
            }
            finally
            {
                File.Delete(draft);
            }

            CachePruning.Prune(new FileInfo(PathOf(key)), mostBytes);
        });
    }

    private static string? UserFolder()
    {
        if (OperatingSystem.IsWindows())
        {
            return Variable("LOCALAPPDATA");
        }

        var caches = OperatingSystem.IsMacOS() ? "Library/Caches" : ".cache";
        return Variable("XDG_CACHE_HOME") ?? (Variable("HOME") is { } home ? Path.Combine(home, caches) : null);
    }

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static bool IsFileError(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException;

    private string PathOf(KernelKey key) => Path.Combine(folder, $"{key.Hash:x16}.kernels");
}
